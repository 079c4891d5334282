package dev.brine.server.store.engine;

import static dev.brine.server.table.Table.NO_ITEM;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.Prefetcher;
import dev.brine.server.memory.Slabs;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Reading;
import dev.brine.server.store.log.Records;
import dev.brine.server.store.policy.Sampler;
import dev.brine.server.store.reclaim.Reclaimer;
import dev.brine.server.store.shard.Shard;
import dev.brine.server.table.Table;
import java.util.Arrays;

/**
 * Routes and hashes a batch of keys, and draws their slots and then their items into the
 * processor's cache. A lookup is two dependent cache misses, so the whole batch waits for memory
 * about twice. None of this takes a lock, and it may guess wrong.
 */
final class ShardAccessor implements Accessor {
  private final Shard[] shards;
  private final HashFunction router;
  private final Prefetcher prefetcher;
  private final Records records;
  private final ItemCopy copy;
  private final ShardEntry[] entries = new ShardEntry[MAX_BATCH];
  private final long[] homeAddresses = new long[MAX_BATCH];

  ShardAccessor(
      PagePool pool, Shard[] shards, HashFunction router, Reclaimer reclaimer, Sampler sampler) {
    this.shards = shards;
    this.router = router;
    this.prefetcher = new Prefetcher(pool, 2 * MAX_BATCH);
    this.records = new Records(pool);
    Arrays.setAll(entries, i -> new ShardEntry(pool, records, reclaimer, sampler, shards[0]));
    this.copy = new ItemCopy(pool, records, entries[0]);
  }

  @Override
  public Key key(int index) {
    return entries[index].key;
  }

  @Override
  public void prepare(int count, long nowMillis) {
    for (int i = 0; i < count; i++) {
      ShardEntry entry = entries[i];
      int hash = router.hash(entry.key);
      entry.route(hash, shards[HashFunction.reduce(hash, shards.length)], nowMillis);
    }
    // In a loop of its own, as the second hash would otherwise wait for the first.
    for (int i = 0; i < count; i++) {
      entries[i].hashKey();
    }
    if (count > 1) {
      prefetchSlots(count);
      prefetchItems(count);
    }
  }

  /**
   * Clients that send one request at a time may well want large values, which are a miss further
   * away.
   */
  @Override
  public void prefetch(int count) {
    prepare(count, 0);
    for (int i = 0; i < count; i++) {
      long run = records.guessFirstRun(entries[i].guessedAddress());
      if (run != NO_ITEM) {
        prefetcher.add(run, Slabs.DESCRIPTOR_BYTES);
      }
    }
    prefetcher.fetch();
  }

  private void prefetchSlots(int count) {
    for (int i = 0; i < count; i++) {
      homeAddresses[i] = entries[i].guessHome();
      prefetcher.add(homeAddresses[i], Table.NEAR_HOME_BYTES);
    }
    prefetcher.fetch();
  }

  private void prefetchItems(int count) {
    for (int i = 0; i < count; i++) {
      ShardEntry entry = entries[i];
      long item = entry.guessAddress(homeAddresses[i]);
      if (item != NO_ITEM) {
        prefetcher.add(item, Prefetcher.MAX_BYTES);
      } else {
        // An absent key is sought to the end of its cluster, and may be about to arrive.
        prefetcher.add(homeAddresses[i] + Prefetcher.MAX_BYTES, Prefetcher.MAX_BYTES);
        prefetcher.add(entry.shard().eviction.sketchAddress(entry.hash()), Long.BYTES);
      }
    }
    prefetcher.fetch();
  }

  @Override
  public Reading read(int index) {
    return copy.take(entries[index]) ? copy : open(index);
  }

  @Override
  public Entry open(int index) {
    ShardEntry entry = entries[index];
    entry.open();
    return entry;
  }
}
