package dev.brine.server.store.eviction;

/**
 * The share of the window's items that were used there, lately. The {@link Forecast} learns only as
 * the main log turns, which takes newcomers. This lets them in as soon as new keys are being used,
 * and keeps them out of a long loop.
 */
public final class Reuse {
  /** It remembers about a twelfth of a cache of verdicts, and at least ten. */
  private static final double GAIN = 12;

  private static final double MAX_NUDGE = 0.1;

  private static final double LEAST_FACTOR = 0.55;
  private static final double FACTOR_PER_SHARE = 14;
  private static final double GREATEST_FACTOR = 2.5;

  /**
   * A window counts as useless until its first use, and once so many caches of items have passed it
   * unused.
   */
  private static final double USELESS_AFTER = 4;

  private static final double USELESS_SHRINKAGE = 0.05;

  /** Fading towards zero would end in subnormal numbers, which some processors are slow with. */
  private static final double NEXT_TO_NONE = 1e-100;

  private double usedShare;
  private double passedUnused = USELESS_AFTER;

  /** For the window's oldest item, which has this share of the cache. */
  public void note(boolean wasUsed, double share) {
    usedShare += Math.min(MAX_NUDGE, GAIN * share) * ((wasUsed ? 1 : NEXT_TO_NONE) - usedShare);
    passedUnused = wasUsed ? 0 : passedUnused + share;
  }

  /**
   * By what part of each judged item the window shrinks. In a loop, nothing else would tell it to.
   */
  public double windowShrinkage() {
    return passedUnused >= USELESS_AFTER ? USELESS_SHRINKAGE : 0;
  }

  /** What the forecast for an item is multiplied by. */
  public double factorFor(boolean inWindow) {
    return inWindow ? Math.min(LEAST_FACTOR + FACTOR_PER_SHARE * usedShare, GREATEST_FACTOR) : 1;
  }
}
