package dev.brine.server.store.reclaim;

import static dev.brine.server.memory.Slabs.NO_PAGE;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.memory.PagePool;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.policy.Policy;
import dev.brine.server.store.shard.Shard;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Frees pages for a writer, from whichever shard can best spare them. Dead items and dead space go
 * first. Then items are judged for eviction, in the order of their age across the shards.
 *
 * <p>Each kind of {@link Work} has a budget of steps, and a step covers a few pages at most. So a
 * write takes at most {@link #maxSteps} of them, and the housekeeper does the rest.
 *
 * <p>The writer keeps its own shard's lock, if it holds one, and only tries for another's. If that
 * keeps failing, it turns to the shards that are free. If those have nothing to give, it takes its
 * pages on credit and the next write pays. So no writer ever sleeps here, or holds up another.
 */
public final class Reclaimer {
  private static final int PAGES_AT_A_TIME = 8;

  /** After so many locks that it could not take, a writer passes over shards that are locked. */
  private static final int PATIENT_TRIES = 16;

  private static final int MAX_TRIES = 4 * PATIENT_TRIES;

  /** A look covers one page, so this many are a step. */
  private static final int RANDOM_LOOKS_PER_STEP = 16;

  /** Without eviction a debt may never be paid, so it stays small. */
  private static final int MAX_DEBT_PAGES = 256;

  private static final Work[] WORK = Work.values();

  public final RandomPages randomPages;

  private final PagePool pool;
  private final Shard[] shards;
  private final Policy policy;
  private final boolean evicts;
  private final ShardChoice choice;

  public Reclaimer(PagePool pool, Shard[] shards, StoreConfig config, Policy policy) {
    this.pool = pool;
    this.shards = shards;
    this.policy = policy;
    this.evicts = config.evicts();
    this.choice = new ShardChoice(shards, policy, evicts);
    this.randomPages = new RandomPages(pool, shards);
  }

  /** The most steps that making room for so many pages takes. */
  public static int maxSteps(int pages) {
    return Stream.of(WORK).mapToInt(work -> work.steps(pages)).sum();
  }

  /** How close the cache is to evicting, from 0 to about 1. Zero if it never will. */
  public double fullness() {
    return evicts ? Math.max(pool.fullness(), policy.fullness()) : 0;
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
    Attempt attempt = new Attempt(own, pages, nowMillis);
    while (pool.freePages() < enoughFree && attempt.freedPages <= pages) {
      if (!attempt.step()) {
        // What was evicted lies in part-empty pages, which the next writes will finish.
        if (attempt.hasEvicted || (attempt.wasKeptOut && mayBorrow())) {
          return true;
        }
        pool.emptyStashes();
        // Another writer may have every page in hand, for an item that can then be evicted.
        boolean mayChange = !dropEmptyTables(own, nowMillis) || hasItems();
        return pool.freePages() >= pages || (evicts && mayChange);
      }
    }
    return true;
  }

  private boolean mayBorrow() {
    return evicts || pool.freePages() > -MAX_DEBT_PAGES;
  }

  /** Makes way for a new key in its table, and in the weigher's capacity. */
  public boolean makeRoomForKey(Shard own, long storedBytes, long nowMillis) {
    if (own.index.isFull() && !makeRoomInTable(own, nowMillis)) {
      return false;
    }
    long weight = policy.weightOf(storedBytes, 1);
    if (evicts && !policy.hasRoomFor(weight)) {
      Attempt attempt = new Attempt(own, 0, nowMillis);
      while (attempt.step() && !policy.hasRoomFor(weight)) {}
    }
    return true;
  }

  private boolean makeRoomInTable(Shard own, long nowMillis) {
    Attempt attempt = new Attempt(own, 0, nowMillis);
    for (int steps = Work.SWEEP.steps(0);
        steps > 0 && own.index.isFull() && choice.offers(own, Work.SWEEP, nowMillis);
        steps--) {
      attempt.perform(own, Work.SWEEP, NO_PAGE);
    }
    // A table may be a little fuller than full, and comes back down over many writes.
    for (int steps = Work.JUDGE.steps(1); evicts && steps > 0 && own.index.isFull(); steps--) {
      attempt.perform(own, Work.JUDGE, NO_PAGE);
    }
    if (evicts && own.index.isOverloaded()) {
      attempt.perform(own, Work.EVICT_FRESH, NO_PAGE);
    }
    return evicts || !own.index.isFull();
  }

  /** One writer's work, within its budgets. */
  private final class Attempt {
    private final @Nullable Shard own;

    /** Zero if it needs an item to go, and no memory. */
    private final int pages;

    private final long nowMillis;
    private final int[] steps = new int[WORK.length];
    private int failedTries;

    int freedPages;
    boolean hasEvicted;

    /** Whether another thread's lock has kept it from work that it might have done. */
    boolean wasKeptOut;

    Attempt(@Nullable Shard own, int pages, long nowMillis) {
      this.own = own;
      this.pages = pages;
      this.nowMillis = nowMillis;
    }

    /** Takes a step of the best work that is left. Returns false if there is none. */
    boolean step() {
      for (int kind = 0; kind < WORK.length && failedTries < MAX_TRIES; kind++) {
        Work work = WORK[kind];
        if (steps[kind] == work.steps(pages) || !isAllowed(work)) {
          continue;
        }
        Shard shard = choice.find(work, own, failedTries > PATIENT_TRIES, nowMillis);
        if (shard == null) {
          continue;
        } else if (work == Work.EVICT_AT_RANDOM) {
          steps[kind]++;
          evictAtRandom();
        } else if (tryLock(shard)) {
          steps[kind]++;
          perform(shard, work, NO_PAGE);
        }
        return true;
      }
      return false;
    }

    private boolean isAllowed(Work work) {
      if (work == Work.EVICT_FRESH) {
        return evicts && !wasKeptOut && (!hasEvicted || steps[WORK.length - 1] > 0);
      }
      return work.evicts() ? evicts : pages > 0 || work == Work.SWEEP;
    }

    @SuppressWarnings("ThreadPriorityCheck") // The lock's holder may be waiting for this core.
    private boolean tryLock(Shard shard) {
      if (shard == own || shard.tryLock(nowMillis)) {
        return true;
      }
      wasKeptOut = true;
      failedTries++;
      Thread.yield();
      return false;
    }

    private void evictAtRandom() {
      for (int looks = 0; looks < RANDOM_LOOKS_PER_STEP; looks++) {
        int page = randomPages.next();
        Shard shard = randomPages.ownerOf(page);
        if (shard != null && tryLock(shard) && perform(shard, Work.EVICT_AT_RANDOM, page)) {
          return;
        }
      }
    }

    /**
     * Works in a locked shard, and unlocks it unless it is the writer's. Returns whether an item
     * has gone.
     */
    @CanIgnoreReturnValue
    boolean perform(Shard shard, Work work, int page) {
      try {
        int pagesBefore = shard.items.storage.pageCount();
        int itemsBefore = shard.itemCount();
        switch (work) {
          case CLEAN_WASTE -> shard.cleaner.cleanStep(1, nowMillis);
          case CLEAN -> shard.cleaner.cleanStep(choice.worthwhileDirt, nowMillis);
          case SWEEP -> shard.sweep(!evicts, nowMillis);
          case JUDGE_ABANDONED -> shard.eviction.judgeAbandoned(pages > 0, nowMillis);
          case JUDGE -> shard.eviction.judgeDueLog(pages > 0, nowMillis);
          case EVICT_AT_RANDOM -> {
            if (randomPages.belongsTo(page, shard)) {
              shard.eviction.evictFrom(page, pages > 0, nowMillis);
            }
          }
          case EVICT_FRESH -> shard.eviction.evictOldest(pages > 0, nowMillis);
        }
        boolean hasRemoved = shard.itemCount() < itemsBefore;
        if (hasRemoved || work != Work.EVICT_AT_RANDOM) {
          shard.items.events.add(CacheStats.Figure.RECLAIM_STEPS, 1);
        }
        freedPages += pagesBefore - shard.items.storage.pageCount();
        hasEvicted |= hasRemoved && work.evicts();
        return hasRemoved;
      } catch (RuntimeException | Error e) {
        throw shard.fuse.blow(e);
      } finally {
        if (shard != own) {
          shard.unlock();
        }
      }
    }
  }

  private boolean hasItems() {
    return Stream.of(shards).anyMatch(shard -> shard.itemCount() > 0);
  }

  /**
   * The last resort: tables and sketches that have outlived all their items. Returns false if a
   * shard was busy.
   */
  private boolean dropEmptyTables(@Nullable Shard own, long nowMillis) {
    if (own != null) {
      own.resetIfEmpty(nowMillis);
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
        shard.resetIfEmpty(nowMillis);
      } catch (RuntimeException | Error e) {
        throw shard.failAndUnlock(e);
      }
      shard.unlock();
    }
    return sawAll;
  }
}
