package dev.brine.testing;

import dev.brine.server.store.Clock;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/** The system's clock, plus what a test has added. It runs on, so that abandoned leases end. */
final class MovableClock implements Clock {
  private final Clock system = Clock.system();
  private final AtomicLong aheadMillis = new AtomicLong();

  void advance(Duration time) {
    aheadMillis.addAndGet(time.toMillis());
  }

  @Override
  public long millis() {
    return system.millis() + aheadMillis.get();
  }

  @Override
  public long unixMillis() {
    return system.unixMillis() + aheadMillis.get();
  }
}
