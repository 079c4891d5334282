package dev.brine.server.store.reclaim;

import static dev.brine.server.memory.Slabs.NO_PAGE;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PageOwners;
import dev.brine.server.memory.PagePool;
import dev.brine.server.store.log.Owner;
import dev.brine.server.store.shard.Shard;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Draws pages that hold items, and so items about in proportion to their size. Thread-safe. */
public final class RandomPages {
  /** Only the first page of a run has an owner, and a table may lie between two runs. */
  private static final int MAX_SKIPPED_PAGES = 32 * PagePool.MAX_RUN_PAGES;

  private static final int PREFIX_SAMPLES = 192;
  private static final int FREQUENT_MATCHES = 3;

  private final PagePool pool;
  private final Shard[] shards;
  private final AtomicInteger draws = new AtomicInteger();

  public RandomPages(PagePool pool, Shard[] shards) {
    this.pool = pool;
    this.shards = shards;
  }

  /** Returns no page if it does not soon find one. */
  int next() {
    int pages = pool.blockCount() * PagePool.MAX_RUN_PAGES;
    int start = HashFunction.reduce(HashFunction.mix(draws.incrementAndGet()), pages);
    for (int i = 0; i < Math.min(pages, MAX_SKIPPED_PAGES); i++) {
      int page = (start + i) % pages;
      if (pool.owners.of(page) != PageOwners.NOBODY) {
        return page;
      }
    }
    return NO_PAGE;
  }

  /** Whether a prefix seems to cover more than a hundredth or two of the items' memory. */
  public boolean oftenStartsWith(Key prefix, long nowMillis) {
    AtomicInteger matches = new AtomicInteger();
    for (int i = 0; i < PREFIX_SAMPLES && matches.get() < FREQUENT_MATCHES; i++) {
      int page = next();
      Shard shard = ownerOf(page);
      if (shard != null) {
        shard.whileLocked(
            nowMillis,
            () -> {
              if (belongsTo(page, shard)
                  && shard.items.keyOf(shard.items.storage.firstItemIn(page)).startsWith(prefix)) {
                matches.incrementAndGet();
              }
            });
      }
    }
    return matches.get() >= FREQUENT_MATCHES;
  }

  /** The shard whose page it seems to be, if any. */
  @Nullable Shard ownerOf(int page) {
    int owner = page == NO_PAGE ? PageOwners.NOBODY : pool.owners.of(page);
    return owner == PageOwners.NOBODY ? null : shards[Owner.shard(owner)];
  }

  /** Whether it really is. The caller holds the shard's lock. */
  boolean belongsTo(int page, Shard shard) {
    return pool.isSorted() && ownerOf(page) == shard;
  }
}
