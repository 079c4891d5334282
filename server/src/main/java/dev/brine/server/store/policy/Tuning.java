package dev.brine.server.store.policy;

import java.util.List;

/**
 * The policy's numbers. They were chosen by replaying the load tester's generated traces and two
 * recorded ones, with equal and with mixed sizes. A "cache" of something is the cache's capacity.
 */
public final class Tuning {
  /**
   * The windows to choose from, besides the promised share. Each is a cliff for some delay between
   * a write and its read, and finer steps win under half a point.
   */
  static final List<Double> WINDOW_SHARES = List.of(0.1, 0.25, 0.45, 0.65, 0.82, 0.95);

  /** With no promise there is still a window, as uses cannot be seen without one. */
  static final double LEAST_WINDOW_SHARE = 0.01;

  /** From this window on, every unused item is evicted, which makes the policy LRU. */
  static final double LRU_WINDOW_SHARE = 0.9;

  /**
   * How many misses a window may fall behind the best, for each item of a model. A loop favours
   * different windows within each lap, by up to a cache of hits, and must not cause a switch.
   */
  static final double MAX_REGRET = 1;

  /** The same for LRU. It is small, so that LRU takes over soon after all the keys have changed. */
  static final double MAX_LRU_REGRET = 0.1;

  /** A lead of fewer sampled misses than this is chance. */
  static final double SWITCHING_MISSES = 10;

  /**
   * The share of the main queue's unused bytes that stay. A higher one chooses victims better, but
   * copies more: at this one, three bytes for each byte that is freed.
   */
  static final double KEPT_SHARE = 0.75;

  /**
   * By how many powers of e a cache of like verdicts moves the threshold. It settles in a round.
   */
  static final double THRESHOLD_GAIN = 20;

  /**
   * The same for keys that were turned away though they had been seen before. Without it, a main
   * queue that nothing enters would never be looked at again.
   */
  static final double REJECTION_GAIN = 0.2;

  /**
   * A window that is over its size by more than this lowers the threshold, so that the room which
   * deletes and expiry leave in the main queue is filled. Less comes of judging by whole pages.
   */
  static final double NORMAL_EXCESS = 0.04;

  /** Any more counts as this much, or a window that has just been shortened would admit all. */
  static final double MAX_EXCESS = 0.1;

  /** One verdict on a huge item moves the threshold no further than this. */
  static final double MAX_NUDGE = 0.3;

  /** Worthless items do not pull the threshold below so many hits, so it can soon rise again. */
  static final double NEGLIGIBLE_HITS = 0.1;

  /**
   * What a newcomer's count is worth, beside the same count in the main queue. In a loop it has
   * just been requested, and the item that it would displace is about to be.
   */
  static final double NEWCOMER_DISCOUNT = 0.6;

  /** By how many powers of e the predictor forgets in one round of the main queue: to a quarter. */
  static final double PREDICTOR_FADING = 1.4;

  /**
   * Counts halve after so many increments for each item. TinyLFU takes 10, and more helps loops.
   */
  public static final int INCREMENTS_PER_HALVING = 16;

  /** A count has four bits. */
  public static final int MAX_COUNT = 15;

  /**
   * An item goes if so many caches have been written while it lay unused in the main queue. That is
   * also the longest loop in which the cache still hits.
   */
  static final int MAX_IDLE_CACHES = 40;

  /**
   * A round of the main queue that took longer than this counts as several. So an item that is not
   * used goes after about as many caches, however slowly the queue turns.
   */
  static final int CACHES_PER_IDLE_ROUND = 2;

  /** An emptier cache evicts nothing, so it pays for no counts and no models. */
  public static final double LEARNS_FROM_FULLNESS = 0.5;

  /** Until the cache is this full, all would be admitted anyway, which saves copying them. */
  static final double WINDOW_FROM_FULLNESS = 0.95;

  private Tuning() {}
}
