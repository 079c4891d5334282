package dev.brine.server.store;

import dev.brine.server.hash.HashFamily;
import dev.brine.server.table.TableKind;
import java.security.SecureRandom;
import java.util.random.RandomGenerator;

/**
 * How a {@link ShardedStore} is built.
 *
 * @param maxItems a cap on the number of items, to compare policies at an equal entry count
 * @param random the source of every hash seed; shards share it, so it must be thread-safe
 */
public record StoreConfig(
    long limitBytes,
    int shards,
    TableKind table,
    HashFamily hash,
    boolean evicts,
    boolean orderedIndex,
    long maxItems,
    Goal goal,
    RandomGenerator random) {
  public static final long MIN_LIMIT_BYTES = 8 << 20;
  public static final int MAX_SHARDS = 1024;
  public static final long MIN_BYTES_PER_SHARD = 64 << 10;
  public static final long UNLIMITED_ITEMS = Long.MAX_VALUE;
  public static final TableKind DEFAULT_TABLE = TableKind.LINEAR;
  public static final HashFamily DEFAULT_HASH = HashFamily.MULTILINEAR;

  /** The defaults, for use by so many threads. */
  public static StoreConfig of(long limitBytes, int threads) {
    return new StoreConfig(
        limitBytes,
        defaultShards(limitBytes, threads),
        DEFAULT_TABLE,
        DEFAULT_HASH,
        true,
        false,
        UNLIMITED_ITEMS,
        Goal.REQUESTS,
        new SecureRandom());
  }

  /**
   * Enough shards that threads seldom meet and that one table is small beside the whole, but at
   * least 4 MiB each, as every shard has a few part-filled pages.
   */
  public static int defaultShards(long limitBytes, int threads) {
    long wanted = Math.max(8L * threads, limitBytes >> 28);
    return (int) Math.max(1, Math.min(wanted, Math.min(limitBytes >> 22, MAX_SHARDS)));
  }

  public StoreConfig withShards(int count) {
    return new StoreConfig(
        limitBytes, count, table, hash, evicts, orderedIndex, maxItems, goal, random);
  }

  public StoreConfig withHashing(TableKind kind, HashFamily family, RandomGenerator seeds) {
    return new StoreConfig(
        limitBytes, shards, kind, family, evicts, orderedIndex, maxItems, goal, seeds);
  }

  public StoreConfig withEviction(boolean on) {
    return new StoreConfig(
        limitBytes, shards, table, hash, on, orderedIndex, maxItems, goal, random);
  }

  public StoreConfig withOrderedIndex(boolean on) {
    return new StoreConfig(limitBytes, shards, table, hash, evicts, on, maxItems, goal, random);
  }

  public StoreConfig withGoal(Goal most) {
    return new StoreConfig(
        limitBytes, shards, table, hash, evicts, orderedIndex, maxItems, most, random);
  }

  public StoreConfig withMaxItems(long count) {
    return new StoreConfig(
        limitBytes, shards, table, hash, evicts, orderedIndex, count, goal, random);
  }
}
