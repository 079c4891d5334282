package dev.brine.server.store;

import static dev.brine.server.table.Table.NO_ITEM;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.table.Table;
import java.util.Arrays;

/**
 * Routes and hashes a batch of keys, and draws their slots and items into the processor's cache.
 *
 * <p>A lookup is two dependent cache misses. Java has no prefetch instruction, but plain loads in a
 * tight loop overlap just as well, so a batch waits for memory about twice in all. These loads take
 * no lock and may see anything; they are bounds-checked, and what they read is thrown away.
 */
final class ShardAccessor implements Accessor {

  private static final int NEXT_SLOTS_BYTES = 24;

  private final PagePool pool;
  private final Shard[] shards;
  private final HashFunction router;
  private final ShardEntry entry;

  private final Key[] keys = new Key[MAX_BATCH];
  private final int[] shardNumbers = new int[MAX_BATCH];
  private final int[] hashes = new int[MAX_BATCH];
  private final HashFunction[] functions = new HashFunction[MAX_BATCH];
  private final long[] addresses = new long[MAX_BATCH];

  @SuppressWarnings("UnusedVariable") // Keeps the compiler from dropping the loads.
  private long discarded;

  ShardAccessor(PagePool pool, Shard[] shards, HashFunction router, Reclaimer reclaimer) {
    this.pool = pool;
    this.shards = shards;
    this.router = router;
    this.entry = new ShardEntry(new Records(pool), shards, keys, reclaimer);
    Arrays.setAll(keys, i -> new Key());
  }

  @Override
  public Key key(int index) {
    return keys[index];
  }

  @Override
  public void prepare(int count, long nowMillis) {
    entry.setTime(nowMillis);
    for (int i = 0; i < count; i++) {
      int shard = HashFunction.reduce(router.hash(keys[i]), shards.length);
      HashFunction function = shards[shard].items.index.function();
      shardNumbers[i] = shard;
      functions[i] = function;
      hashes[i] = function.hash(keys[i]);
    }
    if (count > 1) {
      prefetch(count);
    }
  }

  private void prefetch(int count) {
    for (int i = 0; i < count; i++) {
      addresses[i] = tableOf(i).homeAddress(hashes[i]);
    }
    discarded = pool.touch(addresses, count, NEXT_SLOTS_BYTES);
    for (int i = 0; i < count; i++) {
      long item = tableOf(i).guess(hashes[i]);
      // A key that is absent may be about to arrive.
      addresses[i] =
          item != NO_ITEM ? item : shards[shardNumbers[i]].eviction.historyAddress(hashes[i]);
    }
    discarded += pool.touch(addresses, count, PagePool.CACHE_LINE_BYTES);
  }

  private Table tableOf(int index) {
    return shards[shardNumbers[index]].items.index.table();
  }

  @Override
  public Entry open(int index) {
    entry.open(shardNumbers[index], index, functions[index], hashes[index]);
    return entry;
  }
}
