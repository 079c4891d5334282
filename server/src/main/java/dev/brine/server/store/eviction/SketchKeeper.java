package dev.brine.server.store.eviction;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;

import dev.brine.server.memory.PagePool;
import dev.brine.server.store.log.ItemStorage;
import dev.brine.server.store.policy.Tuning;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a shard's {@link FrequencySketch} the right size for its items, and lets its counts fade.
 */
final class SketchKeeper {
  /** Where items are tiny, the sketch takes no more than this share of their memory. */
  private static final double MAX_SHARE = 0.07;

  /**
   * A shard that by chance holds next to nothing must not forget so much sooner than the others.
   */
  private static final int FEWEST_ITEMS = 8;

  private final PagePool pool;
  private final ItemStorage storage;
  private @Nullable FrequencySketch sketch;
  private @Nullable FrequencySketch next;
  private int arrivals;
  private long sinceHalving;

  /**
   * One while a present key's arrival may have gone uncounted, until the next halving. Items from a
   * state file never arrived, and go by age.
   */
  private int leastCount;

  SketchKeeper(PagePool pool, ItemStorage storage) {
    this.pool = pool;
    this.storage = storage;
  }

  /** None while the cache is far from full. */
  @Nullable FrequencySketch sketch() {
    return sketch;
  }

  /** The count of a key that is present. */
  int countOf(int hash) {
    return Math.max(leastCount, sketch == null ? 0 : sketch.count(hash));
  }

  /**
   * The same for a key that has only just come, less what most counters have reached. In a flood of
   * new keys every counter rises, and admitting them by that noise would copy many and gain
   * nothing.
   */
  int countOfNewcomer(int hash) {
    int count = countOf(hash);
    int noise = 0;
    while (count - noise > 1 && sketch != null && sketch.isCommon(hash, noise + 1)) {
      noise++;
    }
    return count - noise;
  }

  void increment(int hash) {
    FrequencySketch known = sketch;
    if (known == null) {
      leastCount = 1;
      return;
    }
    known.increment(hash);
    if (++sinceHalving
        > Tuning.INCREMENTS_PER_HALVING * (long) Math.max(storage.items(), FEWEST_ITEMS)) {
      sinceHalving = 0;
      leastCount = 0;
      known.startHalving();
    }
    known.halveSome(storage.items() < FrequencySketch.ITEMS_PER_PAGE ? 128 : 1);
  }

  /** Sizes the sketch for the items that the shard will hold when the cache is full. */
  void onArrival(double fullness) {
    if (next != null) {
      if (next.growStep(sketch)) {
        if (sketch != null) {
          sketch.release();
        }
        sketch = next;
        next = null;
      }
    } else if ((sketch == null || arrivals++ % 8 == 0) && fullness > Tuning.LEARNS_FROM_FULLNESS) {
      int wanted = wantedPages(fullness);
      if (sketch == null || wanted > 1.5 * sketch.pages() || wanted < sketch.pages() / 3) {
        next = new FrequencySketch(pool, wanted);
        onArrival(fullness);
      }
    }
  }

  private int wantedPages(double fullness) {
    double affordable = MAX_SHARE * storage.liveBytes() / PAGE_BYTES;
    return (int)
            (Math.min((double) storage.items() / FrequencySketch.ITEMS_PER_PAGE, affordable)
                / fullness)
        + 1;
  }

  /** For a shrinking cache, which may see no new key to refit it. */
  void dropIfOversized(double fullness) {
    if (sketch != null && sketch.pages() > 1.5 * wantedPages(fullness)) {
      clear();
    }
  }

  long bytes() {
    return (sketch == null ? 0 : sketch.bytes()) + (next == null ? 0 : next.bytes());
  }

  /** Forgets the sketch and gives its memory back. */
  void clear() {
    leastCount = 1;
    if (sketch != null) {
      sketch.release();
      sketch = null;
    }
    if (next != null) {
      next.release();
      next = null;
    }
  }
}
