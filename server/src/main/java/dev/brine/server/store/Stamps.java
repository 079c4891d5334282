package dev.brine.server.store;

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
final class Stamps {
  static final int SHARD_BITS = 10;
  private static final long STEP = 1 << SHARD_BITS;

  private long latest;

  Stamps(int shard) {
    latest = shard;
  }

  long next() {
    latest += STEP;
    return latest;
  }

  long latest() {
    return latest;
  }

  /** Makes every later stamp greater than one from an earlier run. */
  void skipPast(long stamp) {
    latest = Math.max(latest, (stamp & -STEP) + STEP + (latest & (STEP - 1)));
  }
}
