package dev.brine.server.store.engine;

import static dev.brine.server.table.Table.NO_ITEM;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.log.Header;
import dev.brine.server.store.log.Records;
import dev.brine.server.store.log.ShardItems;
import dev.brine.server.store.shard.Shard;

/**
 * Fills a store with what an {@link Exporter} gave. No other thread may be using the store yet. If
 * it runs out of room, the items that came first give way.
 */
public final class Importer {
  private final Shard[] shards;
  private final HashFunction router;
  private final long nowMillis;
  private int nextToGiveWay;

  /**
   * No item may have a stamp above {@code highestStamp}, and no later write will have one below.
   */
  public Importer(ShardedStore store, long highestStamp, long nowMillis) {
    this.shards = store.shards();
    this.router = store.router();
    this.nowMillis = nowMillis;
    for (Shard shard : shards) {
      shard.stamps.skipPast(highestStamp);
    }
  }

  /** Leaves out an item whose key is present, or that even an empty store has no room for. */
  public void add(
      Key key,
      byte[] value,
      int length,
      Attributes attributes,
      long stamp,
      int uses,
      long idleSeconds) {
    ShardItems items = shards[HashFunction.reduce(router.hash(key), shards.length)].items;
    long header = Records.layoutFor(key.length(), length, attributes, stamp);
    header = Header.withLastUse(Header.withUses(header, uses), nowMillis / 1000 - idleSeconds);
    items.index.advance(nowMillis);
    int hash = items.index.function().hash(key);
    if (items.index.isFull() || items.index.find(key, hash) != NO_ITEM) {
      return;
    }
    while (!items.storage.tryReserve(header, Records.wholePages(length))) {
      if (!dropOldest()) {
        return;
      }
    }
    long address = items.allocate(key, hash, header, length, NO_ITEM);
    items.storage.setAttributes(address, header, stamp, attributes);
    items.records.writeValue(address, header, value, 0, length);
  }

  private boolean dropOldest() {
    for (int tried = 0; tried < shards.length; tried++) {
      nextToGiveWay = (nextToGiveWay + 1) % shards.length;
      ShardItems items = shards[nextToGiveWay].items;
      if (items.storage.items() > 0) {
        items.remove(items.storage.main.claimOldest());
        return true;
      }
    }
    return false;
  }
}
