package dev.brine.server.store.reclaim;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.memory.PagePool;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.eviction.Policy;
import dev.brine.server.store.shard.Shard;
import dev.brine.server.store.shard.ShardLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Frees pages for a writer, from whichever shard can best spare them. Dead items and dead space go
 * first. Then items are judged for eviction, in the order of their age across the shards.
 *
 * <p>Each kind of work has a budget of steps, and a step covers a few pages at most. So a write
 * takes at most {@link #maxSteps} of them, and the housekeeper does the rest.
 *
 * <p>The writer keeps its own shard's lock, if it holds one, and only tries for another's. If that
 * keeps failing it turns to the shards that are free, its own among them, so writers cannot hold
 * each other up.
 */
public final class Reclaimer {

  private static final int PAGES_AT_A_TIME = 8;

  private static final int YIELDS = 16;

  /** About a tenth of a second. */
  private static final int WAITS_BEFORE_REFUSING = 1000;

  /** Several seconds of naps. A lock that is held so long is the watchdog's business. */
  private static final int MAX_WAITS = 50_000;

  private static final Work[] WORK = Work.values();

  private final PagePool pool;
  private final Shard[] shards;

  private final boolean evicts;
  private final long maxItems;

  private final ShardChoice choice;

  public Reclaimer(PagePool pool, Shard[] shards, StoreConfig config, Policy policy) {
    this.pool = pool;
    this.shards = shards;

    this.evicts = config.evicts();
    this.maxItems = config.maxItems();
    this.choice = new ShardChoice(shards, policy, evicts);
  }

  /** The most steps that making room for so many pages takes. */
  public static int maxSteps(int pages) {
    return Stream.of(WORK).mapToInt(work -> work.steps(pages)).sum();
  }

  /** How close the cache is to evicting, from 0 to about 1. Zero if it never will. */
  public double fullness() {
    if (!evicts) {
      return 0;
    }
    return maxItems == StoreConfig.UNLIMITED_ITEMS
        ? pool.fullness()
        : Math.max(pool.fullness(), (double) itemCount() / maxItems);
  }

  /**
   * Reclaims for a write of so many pages, and tells whether it may take them. It may if they are
   * free, and also if it has paid for them: other writers can take what it frees, and must not keep
   * it here.
   */
  public boolean makeRoom(Shard own, int pages, long nowMillis) {
    return reclaim(own, pages, pages, nowMillis);
  }

  /**
   * Frees a few of the pages that are lacking, for a caller that holds no lock. False if it cannot.
   */
  public boolean freeMore(int lacking, long nowMillis) {
    int pages = Math.min(lacking, PAGES_AT_A_TIME);
    return reclaim(null, pages, pool.freePages() + pages, nowMillis);
  }

  private boolean reclaim(@Nullable Shard own, int pages, int enoughFree, long nowMillis) {
    int[] steps = new int[WORK.length];
    int freed = 0;
    for (int waits = 0; pool.freePages() < enoughFree && freed <= pages; ) {
      int kind = -1;
      Shard shard = null;
      while (shard == null && ++kind < WORK.length) {
        shard =
            steps[kind] < WORK[kind].steps(pages)
                ? choice.find(
                    WORK[kind], own, waits > (evicts ? YIELDS : WAITS_BEFORE_REFUSING), nowMillis)
                : null;
      }
      if (shard == null) {
        if (steps[WORK.length - 1] == Work.EVICT_URGENTLY.steps(pages)) {
          // All that eviction lies in part-empty pages, which the next writes will finish.
          return true;
        }
        pool.emptyStashes();
        // Another writer may have every page in hand, for an item that can then be evicted.
        boolean mayChange = !dropEmptyTables(own, nowMillis) || itemCount() > 0;
        if (!evicts || !mayChange || !waitForLock(waits++)) {
          return pool.freePages() >= pages;
        }
      } else if (shard == own || shard.tryLock(nowMillis)) {
        steps[kind]++;
        freed += perform(own, shard, WORK[kind], pages, nowMillis);
      } else if (!waitForLock(waits++)) {
        return false;
      }
    }
    return true;
  }

  @SuppressWarnings("ThreadPriorityCheck") // The lock's holder may be waiting for this core.
  private static boolean waitForLock(int waits) {
    if (waits < YIELDS) {
      Thread.yield();
    } else {
      ShardLock.nap();
    }
    return waits < MAX_WAITS;
  }

  /**
   * Makes way for a new key in its table, and under any cap on their number. False if nothing may
   * go.
   */
  public boolean makeRoomForKey(Shard own, long nowMillis) {
    if (own.index.isFull() && !makeRoomInTable(own, nowMillis)) {
      return false;
    }
    for (int steps = 0, waits = 0;
        maxItems != StoreConfig.UNLIMITED_ITEMS && itemCount() >= maxItems; ) {
      Shard shard = choice.find(Work.EVICT, own, waits > YIELDS, nowMillis);
      if (shard != null && (shard == own || shard.tryLock(nowMillis))) {
        perform(own, shard, eviction(steps++), 0, nowMillis);
      } else if (!waitForLock(waits++)) {
        return false;
      }
    }
    return true;
  }

  private static Work eviction(int stepsSoFar) {
    return stepsSoFar < Work.EVICT.steps(1) ? Work.EVICT : Work.EVICT_URGENTLY;
  }

  private boolean makeRoomInTable(Shard own, long nowMillis) {
    for (int steps = Work.SWEEP.steps(0);
        steps > 0 && own.index.isFull() && choice.offers(own, Work.SWEEP, nowMillis);
        steps--) {
      perform(own, own, Work.SWEEP, 0, nowMillis);
    }
    // A table that was loaded fuller than this comes back down over many writes.
    for (int steps = 0; evicts && steps <= Work.EVICT.steps(1) && own.index.isFull(); steps++) {
      own.items.events.add(CacheStats.Figure.RECLAIM_STEPS, 1);
      own.eviction.step(false, true, eviction(steps) == Work.EVICT_URGENTLY, nowMillis);
    }
    return evicts || !own.index.isFull();
  }

  /**
   * One step in a locked shard, which it unlocks unless it is the writer's. Returns the pages
   * freed.
   */
  @CanIgnoreReturnValue
  private int perform(@Nullable Shard own, Shard shard, Work work, int pages, long nowMillis) {
    try {
      int pagesBefore = shard.items.storage.pageCount();
      shard.items.events.add(CacheStats.Figure.RECLAIM_STEPS, 1);
      switch (work) {
        case CLEAN_WASTE -> shard.cleaner.cleanStep(1, nowMillis);
        case CLEAN -> shard.cleaner.cleanStep(choice.worthwhileDirt, nowMillis);
        case SWEEP -> shard.sweeper.sweepStep(nowMillis, shard.stamps.latest());
        case EVICT, EVICT_URGENTLY -> {
          boolean urgent = work == Work.EVICT_URGENTLY;
          boolean takesYoung = shard.items.storage.main.items() == 0 && choice.hasOnlyWindows();
          shard.eviction.step(pages > 0, takesYoung, urgent, nowMillis);
        }
      }
      return pagesBefore - shard.items.storage.pageCount();
    } catch (RuntimeException | Error e) {
      throw shard.fuse.blow(e);
    } finally {
      if (shard != own) {
        shard.unlock();
      }
    }
  }

  /**
   * The last resort: tables and histories that have outlived all their items. False if a shard was
   * busy.
   */
  private boolean dropEmptyTables(@Nullable Shard own, long nowMillis) {
    if (own != null) {
      own.resetIfEmpty();
    }
    boolean sawAll = true;
    for (Shard shard : shards) {
      if (shard == own || shard.itemCount() > 0) {
        continue;
      } else if (!shard.tryLock(nowMillis)) {
        sawAll = false;
        continue;
      }
      try {
        shard.resetIfEmpty();
      } catch (RuntimeException | Error e) {
        throw shard.failAndUnlock(e);
      }
      shard.unlock();
    }
    return sawAll;
  }

  private long itemCount() {
    long count = 0;
    for (Shard shard : shards) {
      count += shard.itemCount();
    }
    return count;
  }
}
