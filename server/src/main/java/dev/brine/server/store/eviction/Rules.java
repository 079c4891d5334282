package dev.brine.server.store.eviction;

import dev.brine.server.store.Goal;

/**
 * The numbers in {@link Eviction}'s rule, apart from how items are stored, so that a model can
 * share them.
 */
public final class Rules {
  public static final double FIRST_WINDOW_SHARE = 0.06;

  /** Until the cache is this full, all would be admitted anyway, which saves copying them. */
  public static final double WINDOW_FROM_FULLNESS = 0.95;

  /** Below this, nothing counts requests. */
  public static final double HISTORY_FROM_FULLNESS = 0.5;

  /** Counts halve after so many requests an item. */
  public static final double REQUESTS_PER_HALVING = 12;

  public static final int MAX_COUNT = 15;

  /** For so many items, one key that each log evicted is remembered. */
  public static final int ITEMS_PER_GHOST = 8;

  private static final double MIN_WINDOW_SHARE = 0.003;
  private static final double MAX_WINDOW_SHARE = 0.8;

  private static final double EARLY = 0.25;

  /**
   * By the count of the key that came back. One with a higher count has had its chance. Growing for
   * it would, in a loop, give up every hit.
   */
  private static final double[] GROWTH_ITEMS = {2.1, 2.1, 2.1, 1.2};

  private static final double SHRINK_ITEMS = 3;
  private static final double MAX_SHRINK_FACTOR = 32;

  /** A shorter window takes little from small items and gives way less, and a longer one more. */
  private static final double COSTLY_WINDOW_SHARE = 0.25;

  private static final int MEAN_WEIGHTS_PER_REQUEST = 4;
  private static final int RECURRING_COUNT = 3;

  private Rules() {}

  /** Uses early in the window belong to the request that brought the item, and say little. */
  public static boolean isEarly(double age, double windowLength) {
    return age < EARLY * windowLength;
  }

  /** By how many typical items the window grows when a key that it evicted lately comes back. */
  public static double windowGrowth(int count) {
    return count < GROWTH_ITEMS.length ? GROWTH_ITEMS[count] : 0;
  }

  /**
   * By how many it shrinks when one of the main log's does. Those are smaller as a rule, and so win
   * a hit for fewer bytes. One key that happens to be tiny counts as a typical one.
   */
  public static double windowShrinkage(
      Goal goal, long weight, long typicalInMain, long typicalInWindow, double windowShare) {
    double worthOverTypical =
        goal.worthOf(1, Math.max(weight, typicalInMain)) / goal.worthOf(1, typicalInWindow);
    double factor = 1 + (worthOverTypical - 1) * windowShare / COSTLY_WINDOW_SHARE;
    return SHRINK_ITEMS * Math.max(1, Math.min(factor, MAX_SHRINK_FACTOR));
  }

  public static double boundWindow(double share) {
    return Math.max(MIN_WINDOW_SHARE, Math.min(share, MAX_WINDOW_SHARE));
  }

  /**
   * A large item that keeps coming back ages the counts faster, or cold small items would outlast
   * any number of them. One that does not must leave those in a long loop their counts.
   */
  public static double agingBy(double sizeOverMean, int count) {
    return count < RECURRING_COUNT ? 1 : Math.max(1, sizeOverMean / MEAN_WEIGHTS_PER_REQUEST);
  }
}
