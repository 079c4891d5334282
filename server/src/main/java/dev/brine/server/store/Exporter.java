package dev.brine.server.store;

import dev.brine.server.hash.Key;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;

/** Reads out a store that has stopped serving, its most valuable items first. */
public final class Exporter {
  /** Takes the items one by one. */
  @FunctionalInterface
  public interface Sink {
    /**
     * Takes one item.
     *
     * @param stamp its place in the write sequence, which is its cas value unless a client set one
     * @param uses its recent uses, from 0 to 3
     * @param expiresAtMillis its own expiry, or that of a delayed flush if that comes sooner
     */
    void accept(Key key, Item item, long stamp, int uses, long expiresAtMillis);
  }

  /** Items that were never read are ranked by the fifth of their shard that they lie in. */
  private static final int AGE_RANKS = 5;

  private static final int USE_RANKS = 3;

  private final Shard[] shards;
  private final long nowMillis;
  private long position;

  public Exporter(ShardedStore store, long nowMillis) {
    this.shards = store.shards();
    this.nowMillis = nowMillis;
  }

  public long highestStamp() {
    return Arrays.stream(shards).mapToLong(shard -> shard.stamps.latest()).max().orElse(0);
  }

  public void export(Sink sink) {
    for (int rank = 0; rank < USE_RANKS + AGE_RANKS; rank++) {
      for (Shard shard : shards) {
        int wanted = rank;
        shard.whileLocked(nowMillis, () -> export(shard, wanted, sink));
      }
    }
  }

  private void export(Shard shard, int rank, Sink sink) {
    ItemStorage storage = shard.items.storage;
    StoredItem item = new StoredItem(storage.records);
    item.nowMillis = nowMillis;
    position = 0;
    LongConsumer visit =
        address -> {
          item.pointAt(address);
          if (rankOf(item.header, position++, storage.items()) == rank
              && !shard.sweeper.isDead(address, item.header, nowMillis)) {
            long expiry = Math.min(item.expiresAtMillis(), shard.flushAtMillis());
            long stamp = storage.records.stamp(address);
            sink.accept(shard.items.keyOf(address), item, stamp, Header.uses(item.header), expiry);
          }
        };
    for (Log oldestFirst : List.of(storage.main, storage.window)) {
      oldestFirst.advance(oldestFirst.openCursor(), oldestFirst.pageCount(), visit);
    }
  }

  private static int rankOf(long header, long position, int items) {
    int uses = Header.uses(header);
    if (uses > 0) {
      return uses > 1 ? 0 : 1;
    } else if ((Header.marks(header) & Item.FETCHED) != 0) {
      return 2;
    }
    return USE_RANKS + (int) ((items - 1 - position) * AGE_RANKS / items);
  }
}
