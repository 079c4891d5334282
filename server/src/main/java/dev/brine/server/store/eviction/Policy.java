package dev.brine.server.store.eviction;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;

import dev.brine.server.memory.PagePool;
import dev.brine.server.store.Goal;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.log.Header;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * What the shards' {@link Eviction}s share, so that they act as one cache however few items each
 * has: a clock, the window's length, the forecast and the cutoff. Shards write here about once a
 * page, and a lost update only delays an adjustment.
 */
public final class Policy {

  /** Counts the pages' worth of items that have entered a window. It wraps around. */
  public final AtomicInteger clock = new AtomicInteger();

  private final PagePool pool;
  private final long maxItems;
  final Goal goal;
  final Forecast forecast = new Forecast();
  private double windowShare = Rules.FIRST_WINDOW_SHARE;

  private final Cutoff cutoff = new Cutoff();

  public Policy(PagePool pool, StoreConfig config) {
    this.pool = pool;
    this.maxItems = config.maxItems();
    this.goal = config.goal();
  }

  public static long logForNewItem(double fullness) {
    return fullness > Rules.WINDOW_FROM_FULLNESS ? Header.IN_WINDOW : 0;
  }

  /** Under a cap on their number, items weigh a page each. */
  long weightOf(long storedBytes, int items) {
    return maxItems == StoreConfig.UNLIMITED_ITEMS ? storedBytes : (long) items * PAGE_BYTES;
  }

  /** What all items together may weigh, in pages. */
  long capacityPages() {
    return maxItems == StoreConfig.UNLIMITED_ITEMS ? pool.limitPages() : maxItems;
  }

  double shareOf(long weight) {
    return (double) weight / PAGE_BYTES / capacityPages();
  }

  double windowShare() {
    return windowShare;
  }

  /** How long an item stays in the window, on the clock. */
  public int windowTicks() {
    return (int) (windowShare * capacityPages());
  }

  /** A shard works on a copy for the length of a step. */
  void copyCutoffTo(Cutoff copy) {
    copy.setTo(cutoff);
  }

  void adoptCutoff(Cutoff copy) {
    cutoff.setTo(copy);
  }

  void resizeWindow(double share) {
    windowShare = Rules.boundWindow(windowShare + share);
  }
}
