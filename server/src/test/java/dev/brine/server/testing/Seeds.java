package dev.brine.server.testing;

import java.util.Random;
import java.util.SplittableRandom;

/**
 * The source of all the tests' randomness. {@code -Dbrine.seed=N} gives each test other numbers.
 */
public final class Seeds {
  private static final long OFFSET = Long.getLong("brine.seed", 0) * 0x9E3779B97F4A7C15L;

  private Seeds() {}

  public static Random random(long seed) {
    return new Random(seed + OFFSET);
  }

  /** An offset that is a multiple of its own step would only shift the sequence, so it is mixed. */
  public static SplittableRandom splittable(long seed) {
    return new SplittableRandom(seed + Long.rotateLeft(OFFSET, 17));
  }
}
