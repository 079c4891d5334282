package dev.brine.server.store.log;

import dev.brine.server.store.StoreConfig;

/**
 * A shard's write sequence. Stamps rise with every write and serve as cas values.
 *
 * <pre>
 * | 0 | writes so far: 53 bits | shard: 10 bits |
 * </pre>
 *
 * <p>That makes them unique across shards with no shared counter, for 28 years at ten million
 * writes a second to one shard.
 */
public final class Stamps {
  private static final long STEP = StoreConfig.MAX_SHARDS;

  /** In the middle of the array, the stamp shares its cache line with nothing that others read. */
  private static final int LATEST = 7;

  private final long[] cells = new long[2 * LATEST + 1];

  public Stamps(int shard) {
    cells[LATEST] = shard;
  }

  public long next() {
    cells[LATEST] += STEP;
    return latest();
  }

  public long latest() {
    return cells[LATEST];
  }

  /** Makes every later stamp greater than one from an earlier run. */
  public void skipPast(long stamp) {
    cells[LATEST] = Math.max(latest(), (stamp & -STEP) + STEP + (latest() & (STEP - 1)));
  }
}
