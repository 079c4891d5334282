package dev.brine.server.store.reclaim;

import static dev.brine.server.memory.PagePool.MAX_RUN_PAGES;

import dev.brine.server.memory.PageOwners;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.RunList;
import dev.brine.server.store.log.Owner;
import dev.brine.server.store.shard.Shard;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Makes a long run of free pages out of scattered ones, by moving what lies in one block to them.
 * That costs about one more copy of the value that wants the run, and later values inherit it.
 *
 * <p>Small items free their pages one at a time and all over memory. Without this, a cache that
 * they had once filled would keep large values in scraps for good.
 */
public final class Compactor {
  /** A run of so many pages is as good as any, and is not broken up to make another. */
  public static final int LONG_RUN_PAGES = 16;

  /** The block's own, and as many for what leaves it, with some to spare. */
  public static final int FREE_PAGES_NEEDED = 2 * MAX_RUN_PAGES + 8;

  private static final int LOOKS = 32;

  private final PagePool pool;
  private final Shard[] shards;
  private final AtomicInteger hand = new AtomicInteger();

  public Compactor(PagePool pool, Shard[] shards) {
    this.pool = pool;
    this.shards = shards;
  }

  /**
   * Clears a long stretch of one block, if it soon finds one that can move. The caller holds no
   * lock.
   */
  public void clearBlock(long nowMillis) {
    for (int looks = 0; looks < LOOKS && pool.freePages() >= FREE_PAGES_NEEDED; looks++) {
      int block = Math.floorMod(hand.getAndIncrement(), pool.blockCount());
      int end = (block + 1) * MAX_RUN_PAGES;
      for (int first = block * MAX_RUN_PAGES; first + LONG_RUN_PAGES <= end; ) {
        int from = first;
        int to = firstToStay(from, end);
        if (to - from >= LONG_RUN_PAGES) {
          pool.whileWithholding(block, () -> clear(from, to, nowMillis));
          return;
        }
        first = to + runLength(to);
      }
    }
  }

  /**
   * Long runs stay where they are, as do tables, eviction state and uploads. This is only a hint.
   */
  private int firstToStay(int from, int end) {
    int page = from;
    while (page < end
        && runLength(page) < LONG_RUN_PAGES
        && (pool.owners.of(page) != PageOwners.NOBODY || pool.isFree(page))) {
      page += runLength(page);
    }
    return Math.min(page, end);
  }

  private int runLength(int page) {
    return Owner.isValue(pool.owners.of(page))
        ? Math.max(1, Math.min(RunList.length(pool, page), MAX_RUN_PAGES))
        : 1;
  }

  private void clear(int from, int to, long nowMillis) {
    for (int page = from; page < to; page++) {
      int owner = pool.owners.of(page);
      if (owner != PageOwners.NOBODY) {
        move(page, owner, shards[Owner.shard(owner)], nowMillis);
      }
    }
  }

  private void move(int page, int owner, Shard shard, long nowMillis) {
    shard.whileLocked(
        nowMillis,
        () -> {
          if (!pool.isSorted() || pool.owners.of(page) != owner) {
            return;
          } else if (Owner.isValue(owner)) {
            shard.items.storage.valuePages.relocate(page);
          } else {
            shard.cleaner.empty(page, nowMillis);
          }
        });
  }
}
