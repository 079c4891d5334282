package dev.brine.server.store;

import dev.brine.server.hash.HashFamily;
import dev.brine.server.table.TableKind;
import java.security.SecureRandom;
import java.util.random.RandomGenerator;

/**
 * How a {@link ShardedStore} is built.
 *
 * @param freshShare how much of the cache must be written after an item before it may be evicted
 * @param random the source of every hash seed; shards share it, so it must be thread-safe
 */
public record StoreConfig(
    long limitBytes,
    int shards,
    TableKind table,
    HashFamily hash,
    boolean evicts,
    boolean orderedIndex,
    Weigher weigher,
    double freshShare,
    Goal goal,
    RandomGenerator random) {
  public static final long MIN_LIMIT_BYTES = 8 << 20;
  public static final int MAX_SHARDS = 1024;
  public static final long MIN_BYTES_PER_SHARD = 64 << 10;
  public static final int DEFAULT_FRESH_PERCENT = 10;
  public static final int MAX_FRESH_PERCENT = 90;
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
        Weigher.BYTES,
        DEFAULT_FRESH_PERCENT / 100.0,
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
        limitBytes, count, table, hash, evicts, orderedIndex, weigher, freshShare, goal, random);
  }

  public StoreConfig withHashing(TableKind kind, HashFamily family, RandomGenerator seeds) {
    return new StoreConfig(
        limitBytes, shards, kind, family, evicts, orderedIndex, weigher, freshShare, goal, seeds);
  }

  public StoreConfig withEviction(boolean on) {
    return new StoreConfig(
        limitBytes, shards, table, hash, on, orderedIndex, weigher, freshShare, goal, random);
  }

  public StoreConfig withOrderedIndex(boolean on) {
    return new StoreConfig(
        limitBytes, shards, table, hash, evicts, on, weigher, freshShare, goal, random);
  }

  public StoreConfig withGoal(Goal most) {
    return new StoreConfig(
        limitBytes, shards, table, hash, evicts, orderedIndex, weigher, freshShare, most, random);
  }

  public StoreConfig withWeigher(Weigher other) {
    return new StoreConfig(
        limitBytes, shards, table, hash, evicts, orderedIndex, other, freshShare, goal, random);
  }

  public StoreConfig withFreshShare(double share) {
    return new StoreConfig(
        limitBytes, shards, table, hash, evicts, orderedIndex, weigher, share, goal, random);
  }
}
