package dev.brine.server.store.engine;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.server.memory.PagePool;
import dev.brine.server.store.StoreFailedException;
import dev.brine.server.testing.FakeClock;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FuseTest {
  @Test
  void afterAnExceptionInAWriteNoShardServesAnything() {
    var broken = new AtomicBoolean();
    var config = StoreUser.config(16);
    var pool =
        new PagePool(config.limitBytes()) {
          @Override
          protected synchronized int findRun(int wanted) {
            if (broken.getAndSet(false)) {
              throw new IllegalStateException("a planted fault");
            }
            return super.findRun(wanted);
          }
        };
    var clock = new FakeClock();
    var user = new StoreUser(new ShardedStore(config, clock, pool), clock);
    IntStream.range(0, 50).forEach(i -> user.set("k" + i, 10));
    broken.set(true);

    assertThatThrownBy(() -> user.set("k0", 50_000)).hasRootCauseMessage("a planted fault");

    for (int i = 0; i < 50; i++) {
      String key = "k" + i;
      assertThatThrownBy(() -> user.get(key)).isInstanceOf(StoreFailedException.class);
    }
    assertThatThrownBy(user::settle).isInstanceOf(StoreFailedException.class);
    assertThatThrownBy(() -> new Exporter(user.store, 0).export((key, item, stamp, uses) -> {}))
        .isInstanceOf(StoreFailedException.class);
  }
}
