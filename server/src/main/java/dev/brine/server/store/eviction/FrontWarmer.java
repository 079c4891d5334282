package dev.brine.server.store.eviction;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;

import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.Prefetcher;
import dev.brine.server.memory.Slabs;
import dev.brine.server.store.log.ShardItems;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Draws into the processor's cache what evicting a page's items will need: their table slots and
 * their sketch. Together those misses overlap, where each eviction would wait for its own.
 */
final class FrontWarmer {
  private static final int BATCH = 64;

  private final ShardItems items;
  private final Prefetcher prefetcher;
  private final LongConsumer add = this::add;

  private @Nullable FrequencySketch sketch;

  FrontWarmer(PagePool pool, ShardItems items) {
    this.items = items;
    this.prefetcher = new Prefetcher(pool, BATCH);
  }

  void warm(int page, @Nullable FrequencySketch sketch) {
    this.sketch = sketch;
    // Each header tells where the next is, so the walk alone would wait for one line after another.
    for (int offset = 0; offset < PAGE_BYTES; offset += Prefetcher.MAX_BYTES) {
      prefetch(Slabs.addressOf(page) + offset, Prefetcher.MAX_BYTES);
    }
    items.storage.pages.forEachLive(page, add);
    prefetcher.fetch();
  }

  private void add(long address) {
    int hash = items.hashOf(address);
    long home = items.index.table().homeAddress(hash);
    // The table of a full cache has long clusters, and a removal runs to the end of one.
    prefetch(home, Prefetcher.MAX_BYTES);
    prefetch(home + Prefetcher.MAX_BYTES, Prefetcher.MAX_BYTES);
    if (sketch != null) {
      prefetch(sketch.blockAddress(hash), Long.BYTES);
    }
  }

  private void prefetch(long address, int bytes) {
    prefetcher.add(address, bytes);
    if (prefetcher.isFull()) {
      prefetcher.fetch();
    }
  }
}
