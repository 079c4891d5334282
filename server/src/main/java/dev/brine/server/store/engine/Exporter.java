package dev.brine.server.store.engine;

import dev.brine.server.hash.Key;
import dev.brine.server.store.Cache;
import dev.brine.server.store.Item;
import dev.brine.server.store.log.Header;
import dev.brine.server.store.log.ItemStorage;
import dev.brine.server.store.log.Log;
import dev.brine.server.store.log.Records;
import dev.brine.server.store.log.StoredItem;
import dev.brine.server.store.shard.Shard;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.LongConsumer;

/**
 * Reads out a store that has stopped serving, in the order in which it would evict: the least used
 * items first, and among those the oldest.
 */
public final class Exporter {
  /** Takes the items one by one. */
  @FunctionalInterface
  public interface Sink {
    /**
     * Takes one item.
     *
     * @param stamp its place in the write sequence, which is its cas value unless a client set one
     * @param uses its recent uses, from 0 to 3
     */
    void accept(Key key, Item item, long stamp, int uses);
  }

  private static final int RANKS = 4;

  private final Shard[] shards;
  private final long nowMillis;

  public Exporter(ShardedStore store, long nowMillis) {
    this.shards = store.shards();
    this.nowMillis = nowMillis;
  }

  public long highestStamp() {
    return Arrays.stream(shards).mapToLong(shard -> shard.stamps.latest()).max().orElse(0);
  }

  /** When a delayed flush is due, or never. */
  public long flushAtMillis() {
    return Arrays.stream(shards)
        .mapToLong(Shard::flushAtMillis)
        .filter(at -> at > nowMillis)
        .min()
        .orElse(Cache.NEVER);
  }

  public void export(Sink sink) {
    for (int rank = 0; rank < RANKS; rank++) {
      export(storage -> storage.main, rank, sink);
      export(storage -> storage.window, rank, sink);
    }
  }

  /** Takes a page from each shard in turn, which keeps the whole roughly in order of age. */
  private void export(Function<ItemStorage, Log> which, int rank, Sink sink) {
    List<BooleanSupplier> steps = new ArrayList<>();
    for (Shard shard : shards) {
      Log log = which.apply(shard.items.storage);
      Log.Cursor cursor = log.openCursor();
      LongConsumer visit = visitor(shard, rank, sink);
      steps.add(
          () -> {
            shard.lock(nowMillis);
            try {
              return log.advance(cursor, 1, visit);
            } finally {
              shard.unlock();
            }
          });
    }
    while (!steps.isEmpty()) {
      steps.removeIf(step -> !step.getAsBoolean());
    }
  }

  private LongConsumer visitor(Shard shard, int rank, Sink sink) {
    Records records = shard.items.records;
    StoredItem item = new StoredItem(records);
    item.nowMillis = nowMillis;
    return address -> {
      item.pointAt(address);
      if (rankOf(item.header) == rank && !shard.sweeper.isDead(address, item.header, nowMillis)) {
        sink.accept(
            shard.items.keyOf(address), item, records.stamp(address), Header.uses(item.header));
      }
    };
  }

  private static int rankOf(long header) {
    int uses = Header.uses(header);
    if (uses > 0) {
      return uses > 1 ? 3 : 2;
    }
    return (Header.marks(header) & Item.FETCHED) != 0 ? 1 : 0;
  }
}
