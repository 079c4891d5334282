package dev.brine.server.memory;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.testing.Threads;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class PagePoolTest {
  private final PagePool pool = new PagePool(256 << 20);

  @Test
  void aThreadThatReusesItsPagesNeedsNoSharedLock() throws Exception {
    var ready = new CountDownLatch(1);
    var held = new CountDownLatch(1);
    var worker =
        new FutureTask<>(
            () -> {
              pool.release(pool.take());
              ready.countDown();
              held.await();
              for (int i = 0; i < 1000; i++) {
                int first = pool.take();
                pool.release(pool.take());
                pool.release(first);
              }
              return pool.usedPages();
            });
    new Thread(worker).start();
    ready.await();
    synchronized (pool) {
      held.countDown();
      assertThat(worker.get(20, TimeUnit.SECONDS)).isZero();
    }
  }

  @Test
  void pagesThatOtherThreadsHaveStashedComeBack() throws Exception {
    Threads.run(4, thread -> pool.release(pool.take()));
    assertThat(pool.fullness()).isPositive();

    pool.emptyStashes();

    assertThat(pool.freePages()).isEqualTo(pool.limitPages());
    assertThat(pool.fullness()).isZero();
  }
}
