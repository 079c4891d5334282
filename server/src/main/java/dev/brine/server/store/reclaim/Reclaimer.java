package dev.brine.server.store.reclaim;

import static dev.brine.server.memory.PagePool.PAGE_BYTES;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.memory.PagePool;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.log.ItemStorage;
import dev.brine.server.store.shard.Shard;
import dev.brine.server.store.shard.ShardLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Frees pages for a writer, from whichever shard can best spare them. Dead items and dead space go
 * first. Then the shard with the most items evicts: keys are spread evenly, so that keeps all
 * shards at about the same age, and one large value does not count against its neighbours.
 *
 * <p>Each kind of work has a budget of steps, and a step covers a few pages at most. So a write
 * takes at most {@link #maxSteps} of them, and the housekeeper does the rest.
 *
 * <p>The writer keeps its own shard's lock, if it holds one, and only tries for another's. That
 * cannot deadlock. Every writer ranks the shards in the same way, and prefers its own among equals,
 * so the holder of the first-ranked shard is either about to release it or is reclaiming from it.
 */
public final class Reclaimer {
  /** Cleaning a page that is three sixteenths dead copies about four bytes per byte won. */
  private static final int WORTHWHILE_DIRT = 3;

  /** A step gives up this much at most, which nearly always empties a page. */
  private static final int EVICTED_BYTES_PER_STEP = 2 * PAGE_BYTES;

  /** Free pages find free neighbours only if some are left lying: up to one in so many. */
  private static final int PAGES_PER_SPARE = 128;

  private static final int YIELDS = 16;

  /** Several seconds of naps. A lock that is held so long is the watchdog's business. */
  private static final int MAX_WAITS = 50_000;

  /**
   * In the order of preference, with the steps allowed for each page that a write needs, and two
   * more.
   */
  private enum Work {
    CLEAN_WASTE(24),
    CLEAN(8),
    SWEEP(10),
    EVICT(6);

    final int stepsPerPage;

    Work(int stepsPerPage) {
      this.stepsPerPage = stepsPerPage;
    }

    int steps(int pages) {
      return stepsPerPage * (pages + 2);
    }
  }

  private static final Work[] WORK = Work.values();

  private final PagePool pool;
  private final Shard[] shards;
  private final Compactor compactor;
  private final boolean evicts;
  private final long maxItems;

  /** Where the alternative is a refusal, any dirt is worth cleaning. */
  private final int worthwhileDirt;

  public Reclaimer(PagePool pool, Shard[] shards, StoreConfig config) {
    this.pool = pool;
    this.shards = shards;
    this.compactor = new Compactor(pool, shards);
    this.evicts = config.evicts();
    this.maxItems = config.maxItems();
    this.worthwhileDirt = evicts ? WORTHWHILE_DIRT : 1;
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
  public boolean makeRoom(@Nullable Shard own, int pages, long nowMillis) {
    return reclaim(own, pages, pages, nowMillis);
  }

  /** Sees to it that a long run is free, if a bounded effort can. The caller holds no lock. */
  public void makeRun(int pages, long nowMillis) {
    if (pool.hasRun(pages)) {
      return;
    }
    int spare = Math.max(pool.limitPages() / PAGES_PER_SPARE, Compactor.FREE_PAGES_NEEDED);
    if (evicts && pool.freePages() < spare) {
      // More than the caller will take, so that the spare pages add up.
      int more = 2 * PagePool.MAX_RUN_PAGES;
      reclaim(null, more, Math.min(spare, pool.freePages() + more), nowMillis);
    }
    if (!pool.hasRun(Math.min(pages, Compactor.LONG_RUN_PAGES))) {
      compactor.clearBlock(nowMillis);
    }
  }

  @CanIgnoreReturnValue
  private boolean reclaim(@Nullable Shard own, int pages, int enoughFree, long nowMillis) {
    int[] steps = new int[WORK.length];
    int freed = 0;
    for (int waits = 0; pool.freePages() < enoughFree && freed <= pages; ) {
      int kind = -1;
      Shard shard = null;
      while (shard == null && ++kind < WORK.length) {
        shard = steps[kind] < WORK[kind].steps(pages) ? find(own, WORK[kind], nowMillis) : null;
      }
      if (shard == null) {
        if (steps[WORK.length - 1] == Work.EVICT.steps(pages)) {
          // All that eviction lies in part-empty pages, which the next writes will finish.
          return true;
        }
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
    for (int waits = 0; maxItems != StoreConfig.UNLIMITED_ITEMS && itemCount() >= maxItems; ) {
      Shard shard = fullest(own);
      if (shard != null && (shard == own || shard.tryLock(nowMillis))) {
        perform(own, shard, Work.EVICT, 0, nowMillis);
      } else if (!waitForLock(waits++)) {
        return false;
      }
    }
    return true;
  }

  private boolean makeRoomInTable(Shard own, long nowMillis) {
    for (int steps = Work.SWEEP.steps(0);
        steps > 0 && own.index.isFull() && offers(own, Work.SWEEP, nowMillis);
        steps--) {
      perform(own, own, Work.SWEEP, 0, nowMillis);
    }
    // Two for one brings a table that was loaded fuller than this back down.
    for (int steps = 2; evicts && steps > 0 && own.index.isFull(); steps--) {
      perform(own, own, Work.EVICT, 0, nowMillis);
    }
    return evicts || !own.index.isFull();
  }

  private @Nullable Shard find(@Nullable Shard own, Work work, long nowMillis) {
    if (work == Work.EVICT) {
      return evicts ? fullest(own) : null;
    } else if (own != null && offers(own, work, nowMillis)) {
      return own;
    }
    for (Shard shard : shards) {
      if (offers(shard, work, nowMillis)) {
        return shard;
      }
    }
    return null;
  }

  private boolean offers(Shard shard, Work work, long nowMillis) {
    return switch (work) {
      case CLEAN_WASTE -> shard.cleaner.isWasteful();
      case CLEAN -> shard.cleaner.hasDirt(worthwhileDirt);
      case SWEEP -> shard.sweeper.hasDeadItems(nowMillis) || shard.isFlushDue(nowMillis);
      case EVICT -> shard.itemCount() > 0;
    };
  }

  /** The writer's own shard will do if it is nearly as full, which saves taking another lock. */
  private @Nullable Shard fullest(@Nullable Shard own) {
    Shard fullest = null;
    int most = 0;
    for (Shard shard : shards) {
      int count = shard.itemCount();
      if (count > most) {
        fullest = shard;
        most = count;
      }
    }
    return own != null && most > 0 && own.itemCount() >= most - most / 16 ? own : fullest;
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
        case CLEAN -> shard.cleaner.cleanStep(worthwhileDirt, nowMillis);
        case SWEEP -> shard.sweeper.sweepStep(nowMillis, shard.stamps.latest());
        case EVICT -> evictSome(shard, pages, nowMillis);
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

  /** Evicts until a page is free, or just one item if no page is wanted. */
  private static void evictSome(Shard shard, int pages, long nowMillis) {
    ItemStorage storage = shard.items.storage;
    int pagesBefore = storage.pageCount();
    long enough = storage.liveBytes() - (pages == 0 ? 1 : EVICTED_BYTES_PER_STEP);
    while (storage.items() > 0
        && storage.liveBytes() > enough
        && storage.pageCount() >= pagesBefore) {
      shard.eviction.evictOne(pages == 0 ? 0 : (pages + 1L) * PAGE_BYTES, nowMillis);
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
