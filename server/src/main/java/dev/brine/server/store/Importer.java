package dev.brine.server.store;

import static dev.brine.server.table.Table.NO_ITEM;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;

/** Fills a store that is not yet serving with the items of an earlier run. It never evicts. */
public final class Importer {
  private final Shard[] shards;
  private final HashFunction router;
  private final long nowMillis;

  /**
   * No item may have a stamp above {@code highestStamp}, and no later write will have one below.
   */
  public Importer(ShardedStore store, long highestStamp, long nowMillis) {
    this.shards = store.shards();
    this.router = store.router();
    this.nowMillis = nowMillis;
    for (Shard shard : shards) {
      shard.whileLocked(nowMillis, () -> shard.stamps.skipPast(highestStamp));
    }
  }

  /** As {@link Exporter.Sink#accept} gave it. False if there is no room, or the key is present. */
  public boolean add(
      Key key,
      byte[] value,
      int length,
      Attributes attributes,
      long stamp,
      int uses,
      long idleSeconds) {
    Shard shard = shards[HashFunction.reduce(router.hash(key), shards.length)];
    ShardItems items = shard.items;

    long header = Records.layoutFor(key.length(), length, attributes, stamp);
    header = Header.withLastUse(Header.withUses(header, uses), nowMillis / 1000 - idleSeconds);
    shard.lock(nowMillis);
    try {
      items.index.advance(nowMillis);
      int hash = items.index.function().hash(key);
      if (items.index.isFull()
          || items.index.find(key, hash) != NO_ITEM
          || !items.storage.tryReserve(header, Records.wholePages(length))) {
        return false;
      }
      long address = items.allocate(key, hash, header, length, NO_ITEM);
      items.storage.setAttributes(address, header, stamp, attributes);
      items.records.writeValue(address, header, value, 0, length);
      return true;
    } finally {
      shard.unlock();
    }
  }
}
