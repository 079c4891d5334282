package dev.brine.server.store.eviction;

/**
 * The share of the window's items that were used there, lately. While new keys are being used, an
 * item that lies idle is probably left from an older working set. While they are not, it may well
 * be waiting for its turn in a long loop.
 */
public final class Reuse {
  /** It remembers about an eighth of a cache of verdicts, and at least ten. */
  private static final double GAIN = 8;

  private static final double MAX_NUDGE = 0.1;

  private static final double LOSS_PER_SHARE = 16;
  private static final double LEAST_FACTOR = 0.1;

  /** Fading towards zero would end in subnormal numbers, which some processors are slow with. */
  private static final double NEXT_TO_NONE = 1e-100;

  private double usedShare;

  /** For the window's oldest item, which has this share of the cache. */
  public void note(boolean wasUsed, double share) {
    usedShare += Math.min(MAX_NUDGE, GAIN * share) * ((wasUsed ? 1 : NEXT_TO_NONE) - usedShare);
  }

  /** What is left of the worth of an item that has gone unused for two rounds of the main log. */
  public double idleFactor() {
    return Math.max(LEAST_FACTOR, 1 - LOSS_PER_SHARE * usedShare);
  }
}
