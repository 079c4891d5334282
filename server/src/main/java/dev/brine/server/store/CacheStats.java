package dev.brine.server.store;

import java.util.Arrays;

/** A snapshot of the engine's figures. */
public final class CacheStats {
  /** What is measured. Each is a sum over the shards, unless it says otherwise. */
  public enum Figure {
    ITEMS,
    LIMIT_BYTES,
    /** Live items, with their keys and headers. */
    LIVE_BYTES,
    /** Space in item pages that no live item uses. */
    RECLAIMABLE_BYTES,
    TABLE_BYTES,
    POLICY_BYTES,
    ORDERED_INDEX_BYTES,
    FREE_BYTES,
    /** The most in any shard. */
    PENDING_PREFIXES,
    /** How long the latest evicted item had gone unused: the most in any shard. */
    EVICTED_IDLE_SECONDS,
    /** How long the next item in line for eviction has gone unused: the most in any shard. */
    OLDEST_IDLE_SECONDS,
    /** For how long writes have been protected from eviction: one figure for the whole cache. */
    FRESH_SECONDS,
    ITEMS_STORED,
    EVICTIONS,
    EVICTED_UNFETCHED,
    EVICTED_WITH_EXPIRY,
    /** Items that were evicted against the promise, since nothing else could go. */
    EVICTED_FRESH,
    /** Expired or flushed items whose memory was won back. */
    RECLAIMED,
    EXPIRED_UNFETCHED,
    /** Items copied, to clean a page or to keep them from eviction. */
    ITEMS_MOVED,
    /** Bounded steps of cleaning, sweeping and evicting that were taken to make room. */
    RECLAIM_STEPS
  }

  private final long[] values = new long[Figure.values().length];

  @SuppressWarnings("EnumOrdinal") // A primitive array keeps counting free of boxing.
  private static int indexOf(Figure figure) {
    return figure.ordinal();
  }

  public long get(Figure figure) {
    return values[indexOf(figure)];
  }

  public void add(Figure figure, long amount) {
    values[indexOf(figure)] += amount;
  }

  public void raiseTo(Figure figure, long value) {
    values[indexOf(figure)] = Math.max(get(figure), value);
  }

  public void addAll(CacheStats other) {
    Arrays.setAll(values, i -> values[i] + other.values[i]);
  }

  public void reset() {
    Arrays.fill(values, 0);
  }
}
