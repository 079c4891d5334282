package dev.brine.server.memory;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class PrefetcherTest {
  @Test
  void readsToTheLastByteOfASlabAndSkipsWhatLiesBeyond() {
    PagePool pool = new PagePool(64 << 20);
    pool.take();
    Prefetcher prefetcher = new Prefetcher(pool, 2);

    prefetcher.add(Slabs.SLAB_BYTES, 128);
    prefetcher.add((1L << Slabs.ADDRESS_BITS) - 1, 128);
    prefetcher.add(0, 8);
    assertThat(prefetcher.isFull()).isFalse();
    prefetcher.add(Slabs.SLAB_BYTES - 1, 128);
    assertThat(prefetcher.isFull()).isTrue();
    prefetcher.fetch();

    assertThat(prefetcher.isFull()).isFalse();
  }
}
