package dev.brine.server.store.engine;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static dev.brine.server.table.Table.NO_ITEM;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.ValueSink;
import dev.brine.server.store.log.Header;
import dev.brine.server.store.log.Records;
import dev.brine.server.store.log.ShardItems;
import dev.brine.server.store.shard.Shard;

/**
 * Fills a store with what an {@link Exporter} gave. No other thread may be using the store yet.
 *
 * <p>New seeds spread the keys differently, so the items of a full cache may need a larger table
 * here and there than they had. They all load nonetheless, over the limit if need be, as long as
 * they would fit with tables that waste nothing. Past that, the items that came first give way,
 * down to the limit.
 */
public final class Importer {
  private final PagePool pool;
  private final Shard[] shards;
  private final HashFunction router;
  private final long nowMillis;
  private final int indexBytesPerItem;

  /** What the items so far take at the least. */
  private long leastBytes;

  private boolean overflowed;
  private int nextToGiveWay;

  /**
   * No item may have a stamp above {@code highestStamp}, and no later write will have one below.
   */
  public Importer(ShardedStore store, long highestStamp, long nowMillis) {
    this.pool = store.pool();
    this.shards = store.shards();
    this.router = store.router();
    this.nowMillis = nowMillis;
    this.indexBytesPerItem = store.config().orderedIndex() ? 2 * Long.BYTES : Long.BYTES;
    for (Shard shard : shards) {
      shard.stamps.skipPast(highestStamp);
    }
  }

  /**
   * Leaves out an item whose key is present, or that even an empty store has no room for. Otherwise
   * it shows the filler the memory of the value, piece by piece, and returns true.
   */
  public boolean add(
      Key key,
      ValueSink filler,
      int length,
      Attributes attributes,
      long stamp,
      int uses,
      long idleSeconds) {
    Shard shard = shards[HashFunction.reduce(router.hash(key), shards.length)];
    ShardItems items = shard.items;
    long header = Records.layoutFor(key.length(), length, attributes, stamp);
    header = Header.withLastUse(Header.withUses(header, uses), nowMillis / 1000 - idleSeconds);
    int hash = items.index.function().hash(key);
    if (items.index.find(key, hash) != NO_ITEM) {
      return false;
    }
    leastBytes += Records.storedBytesFor(header, length) + indexBytesPerItem;
    overflowed |= leastBytes > (long) pool.limitPages() * PAGE_BYTES;
    if (items.index.isOverloaded() && !overflowed) {
      items.index.growAtOnce();
    } else if (overflowed) {
      // Smaller items may follow larger ones, so a table may still earn its growth.
      items.index.advance(nowMillis);
      hash = items.index.function().hash(key);
    }
    if (items.index.isOverloaded()) {
      dropOldest(items);
    }
    long address;
    while ((overflowed
            && pool.freePages() < items.storage.pagesFor(header) + Records.wholePages(length))
        || (address = items.allocate(key, hash, header, length, null, NO_ITEM)) == NO_ITEM) {
      overflowed = true;
      if (!dropOldest()) {
        return false;
      }
    }
    items.storage.setAttributes(address, header, stamp, attributes);
    items.records.readValue(address, header, filler);
    shard.eviction.onImport(nowMillis);
    return true;
  }

  private boolean dropOldest() {
    for (int tried = 0; tried < shards.length; tried++) {
      nextToGiveWay = (nextToGiveWay + 1) % shards.length;
      if (shards[nextToGiveWay].itemCount() > 0) {
        dropOldest(shards[nextToGiveWay].items);
        return true;
      }
    }
    return false;
  }

  private static void dropOldest(ShardItems items) {
    items.remove(items.storage.main.claimOldest());
  }
}
