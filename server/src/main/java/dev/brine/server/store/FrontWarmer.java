package dev.brine.server.store;

import static dev.brine.server.table.Table.NO_ITEM;

import dev.brine.server.memory.PagePool;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Draws into the processor's cache what evicting a page's items will need: their table slots and
 * their history. Together those misses overlap, where each eviction would wait for its own.
 */
final class FrontWarmer {
  private static final int BATCH = 64;

  private final PagePool pool;
  private final ShardItems items;
  private final long[] slots = new long[BATCH];
  private final long[] blocks = new long[BATCH];
  private final LongConsumer add = this::add;

  private @Nullable AccessHistory history;
  private int count;

  @SuppressWarnings("UnusedVariable") // Keeps the compiler from dropping the loads.
  private int discarded;

  FrontWarmer(PagePool pool, ShardItems items) {
    this.pool = pool;
    this.items = items;
  }

  void warm(int page, @Nullable AccessHistory history) {
    this.history = history;
    items.storage.pages.forEachLive(page, add);
    touch();
  }

  private void add(long address) {
    int hash = items.hashOf(address);
    slots[count] = items.index.table().homeAddress(hash);
    blocks[count] = history == null ? NO_ITEM : history.blockAddress(hash);
    if (++count == BATCH) {
      touch();
    }
  }

  private void touch() {
    discarded += pool.touch(slots, count, PagePool.CACHE_LINE_BYTES) + pool.touch(blocks, count, 0);
    count = 0;
  }
}
