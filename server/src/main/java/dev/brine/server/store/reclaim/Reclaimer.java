package dev.brine.server.store.reclaim;

import static dev.brine.server.memory.PagePool.PAGE_BYTES;

import dev.brine.server.memory.PagePool;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.shard.Shard;
import dev.brine.server.store.shard.ShardLock;
import org.jspecify.annotations.Nullable;

/**
 * Frees pages for a writer, from whichever shard can best spare them. Dead items and dead space go
 * first. Then the shard with the most items evicts: keys are spread evenly, so that keeps all
 * shards at about the same age, and one large value does not count against its neighbours.
 *
 * <p>The writer keeps its own shard's lock, and only tries for another's. That cannot deadlock.
 * Every writer ranks the shards in the same way, and prefers its own among equals, so the holder of
 * the first-ranked shard is either about to release it or is reclaiming from it.
 */
public final class Reclaimer {
  /**
   * Steps that a writer spends on sweeping and optional cleaning before it evicts, besides a few
   * for each page that it needs. The housekeeper does the rest.
   */
  private static final int PATIENCE = 24;

  /** Cleaning a page that is three sixteenths dead copies about four bytes per byte won. */
  private static final int WORTHWHILE_DIRT = 3;

  private static final int EVICTIONS_PER_STEP = 32;

  private enum Work {
    CLEAN,
    SWEEP,
    EVICT
  }

  private final PagePool pool;
  private final Shard[] shards;
  private final boolean evicts;
  private final long maxItems;

  public Reclaimer(PagePool pool, Shard[] shards, StoreConfig config) {
    this.pool = pool;
    this.shards = shards;
    this.evicts = config.evicts();
    this.maxItems = config.maxItems();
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

  /** Reclaims until so many pages are free. False if that cannot be done. */
  public boolean makeRoom(Shard own, int pages, long nowMillis) {
    long burstBytes = (pages + 1L) * PAGE_BYTES;
    int sweeps = evicts ? PATIENCE + 8 * pages : Integer.MAX_VALUE;
    int cleanings = (evicts ? PATIENCE : 4 * PATIENCE) + 8 * pages;
    while (pool.freePages() < pages) {
      Shard shard;
      if ((shard = find(own, Work.CLEAN, 0, nowMillis)) != null) {
        perform(own, shard, Work.CLEAN, 0, nowMillis);
      } else if (cleanings > 0
          && (shard = find(own, Work.CLEAN, evicts ? WORTHWHILE_DIRT : 1, nowMillis)) != null) {
        perform(own, shard, Work.CLEAN, 0, nowMillis);
        cleanings--;
      } else if (sweeps > 0 && (shard = find(own, Work.SWEEP, 0, nowMillis)) != null) {
        perform(own, shard, Work.SWEEP, 0, nowMillis);
        sweeps--;
      } else if (evicts && (shard = fullest(own)) != null) {
        perform(own, shard, Work.EVICT, burstBytes, nowMillis);
      } else if (!dropEmptyTables(own, nowMillis)) {
        // With every item evicted, any page beyond the empty tables is on its way into a new one.
        if (!evicts || pool.usedPages() <= shards.length) {
          return pool.freePages() >= pages;
        }
        ShardLock.nap();
      }
    }
    return true;
  }

  /** Evicts an item from a shard whose table cannot grow. False if that is not allowed. */
  public boolean makeRoomInTable(Shard own, long nowMillis) {
    if (evicts) {
      perform(own, own, Work.EVICT, 0, nowMillis);
    }
    return evicts;
  }

  /** Evicts until one more item fits under the cap on their number, if there is a cap. */
  public void makeRoomForKey(Shard own, long nowMillis) {
    while (maxItems != StoreConfig.UNLIMITED_ITEMS && itemCount() >= maxItems) {
      Shard shard = fullest(own);
      if (shard != null) {
        perform(own, shard, Work.EVICT, 0, nowMillis);
      }
    }
  }

  /** For cleaning, a dirt level of zero asks for a shard that must be cleaned at any cost. */
  private @Nullable Shard find(Shard own, Work work, int dirtLevel, long nowMillis) {
    if (offers(own, work, dirtLevel, nowMillis)) {
      return own;
    }
    for (Shard shard : shards) {
      if (offers(shard, work, dirtLevel, nowMillis)) {
        return shard;
      }
    }
    return null;
  }

  private static boolean offers(Shard shard, Work work, int dirtLevel, long nowMillis) {
    if (work == Work.SWEEP) {
      return shard.sweeper.hasDeadItems(nowMillis) || shard.isFlushDue(nowMillis);
    }
    return dirtLevel == 0 ? shard.sweeper.isWasteful() : shard.sweeper.isWorthCleaning(dirtLevel);
  }

  /** The writer's own shard will do if it is nearly as full, which saves taking another lock. */
  private @Nullable Shard fullest(Shard own) {
    Shard fullest = null;
    int most = 0;
    for (Shard shard : shards) {
      int count = shard.itemCount();
      if (count > most) {
        fullest = shard;
        most = count;
      }
    }
    return most > 0 && own.itemCount() >= most - most / 16 ? own : fullest;
  }

  @SuppressWarnings("ThreadPriorityCheck") // The lock's holder may be waiting for this core.
  private void perform(Shard own, Shard shard, Work work, long burstBytes, long nowMillis) {
    if (shard != own && !shard.tryLock(nowMillis)) {
      Thread.yield();
      return;
    }
    try {
      switch (work) {
        case CLEAN -> shard.sweeper.cleanStep();
        case SWEEP -> shard.sweeper.sweepStep(nowMillis, shard.stamps.latest());
        case EVICT -> evictSome(shard, burstBytes, nowMillis);
      }
    } finally {
      if (shard != own) {
        shard.unlock();
      }
    }
  }

  /** Stops early once a page is free, or the shard has given up a page's worth. */
  private void evictSome(Shard shard, long burstBytes, long nowMillis) {
    int freeBefore = pool.freePages();
    long enough = shard.items.storage.liveBytes() - Math.min(burstBytes, PAGE_BYTES);
    for (int i = 0; i < EVICTIONS_PER_STEP && shard.itemCount() > 0; i++) {
      shard.eviction.evictOne(burstBytes, nowMillis);
      if (pool.freePages() > freeBefore || shard.items.storage.liveBytes() <= enough) {
        break;
      }
    }
  }

  /** The last resort: tables and histories that have outlived all their items. */
  private boolean dropEmptyTables(Shard own, long nowMillis) {
    int freeBefore = pool.freePages();
    for (Shard shard : shards) {
      if (shard != own && shard.itemCount() == 0 && shard.tryLock(nowMillis)) {
        try {
          shard.resetIfEmpty();
        } finally {
          shard.unlock();
        }
      }
    }
    own.resetIfEmpty();
    return pool.freePages() > freeBefore;
  }

  private long itemCount() {
    long count = 0;
    for (Shard shard : shards) {
      count += shard.itemCount();
    }
    return count;
  }
}
