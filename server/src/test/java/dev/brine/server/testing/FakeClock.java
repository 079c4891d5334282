package dev.brine.server.testing;

import dev.brine.server.store.Clock;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

public final class FakeClock implements Clock {
  private final AtomicLong millis = new AtomicLong();
  private final AtomicLong unixOffset = new AtomicLong(1_800_000_000_000L);

  @Override
  public long millis() {
    return millis.get();
  }

  @Override
  public long unixMillis() {
    return unixOffset.get() + millis.get();
  }

  public void advanceSeconds(double seconds) {
    millis.addAndGet((long) (seconds * 1000));
  }

  public void stepWallClock(Duration step) {
    unixOffset.addAndGet(step.toMillis());
  }
}
