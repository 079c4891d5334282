package dev.brine.server.store.eviction;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.memory.PagePool;
import dev.brine.server.store.log.ItemStorage;
import org.jspecify.annotations.Nullable;

/** Keeps a shard's {@link AccessHistory} the right size for its items, and lets its counts fade. */
final class HistoryKeeper {

  private static final double MAX_SHARE = 0.07;

  /**
   * A shard that by chance holds next to nothing must not forget so much sooner than the others.
   */
  private static final int FEWEST_ITEMS = 8;

  private final PagePool pool;
  private final ItemStorage storage;
  private @Nullable AccessHistory history;
  private @Nullable AccessHistory next;
  private int arrivals;
  private double sinceHalving;

  /**
   * One while a present key's arrival may have gone uncounted, until the next halving. Items from a
   * state file never arrived, and go by age.
   */
  private int leastCount;

  HistoryKeeper(PagePool pool, ItemStorage storage) {
    this.pool = pool;
    this.storage = storage;
  }

  /** None while the cache is far from full. */
  @Nullable AccessHistory history() {
    return history;
  }

  /** The count of a key that is present. */
  int countOf(int hash) {
    return Math.max(leastCount, history == null ? 0 : history.count(hash));
  }

  /**
   * The same for a key that has only just come, less what most counters have reached. In a flood of
   * new keys every counter rises, and admitting them by that noise would copy many and gain
   * nothing.
   */
  int countOfNewcomer(int hash) {
    int count = countOf(hash);
    int noise = 0;
    while (count - noise > 1 && history != null && history.isCommon(hash, noise + 1)) {
      noise++;
    }
    return count - noise;
  }

  /** Counts a request for a key, and returns its count. */
  @CanIgnoreReturnValue
  int count(int hash, long storedBytes) {
    AccessHistory known = history;
    if (known == null) {
      leastCount = 1;
      return 1;
    }
    double relativeSize = (double) storedBytes * storage.items() / (storage.liveBytes() + 1);
    int count = known.increment(hash);
    double aging = Rules.agingBy(relativeSize, count);
    sinceHalving += aging;
    if (sinceHalving > Rules.REQUESTS_PER_HALVING * Math.max(storage.items(), FEWEST_ITEMS)) {
      sinceHalving = 0;
      leastCount = 0;
      known.startHalving();
    }
    known.halveSome(
        storage.items() < AccessHistory.ITEMS_PER_PAGE ? 128 : (int) Math.min(aging, 128));
    return count;
  }

  /** Sizes the history for the items that the shard will hold when the cache is full. */
  void onArrival(double fullness) {
    if (next != null) {
      if (next.growStep(history)) {
        if (history != null) {
          history.release();
        }
        history = next;
        next = null;
      }
    } else if ((history == null || arrivals++ % 8 == 0) && fullness > Rules.HISTORY_FROM_FULLNESS) {
      int wanted = wantedPages(fullness);
      if (history == null || wanted > 1.5 * history.pages() || wanted < history.pages() / 3) {
        next = new AccessHistory(pool, wanted);
        onArrival(fullness);
      }
    }
  }

  private int wantedPages(double fullness) {
    double affordable = MAX_SHARE * storage.liveBytes() / PAGE_BYTES;
    return (int)
            (Math.min((double) storage.items() / AccessHistory.ITEMS_PER_PAGE, affordable)
                / fullness)
        + 1;
  }

  /** For a shrinking cache, which may see no new key to refit it. */
  void dropIfOversized(double fullness) {
    if (history != null && history.pages() > 1.5 * wantedPages(fullness)) {
      clear();
    }
  }

  long bytes() {
    return (history == null ? 0 : history.bytes()) + (next == null ? 0 : next.bytes());
  }

  /** Forgets the history and gives its memory back. */
  void clear() {
    leastCount = 1;
    if (history != null) {
      history.release();
      history = null;
    }
    if (next != null) {
      next.release();
      next = null;
    }
  }
}
