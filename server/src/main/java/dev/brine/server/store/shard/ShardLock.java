package dev.brine.server.store.shard;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/**
 * A lock for sections of about a hundred nanoseconds. It is not reentrant.
 *
 * <p>Unlocking is a plain releasing store, where the JDK's locks need a full fence to look for
 * sleepers, and that fence is a good part of a lookup. In return nobody is woken: a waiter spins,
 * then yields, and then naps until the lock is free.
 */
public final class ShardLock extends PaddedCell {
  private static final int MAX_PAUSES = 256;
  private static final int YIELDS = 16;
  private static final long NAP_NANOS = 20_000;

  private static final long FREE = 0;
  private static final long HELD = 1;

  private final AtomicInteger waiters = new AtomicInteger();

  public boolean tryLock() {
    return CELL.compareAndSet(this, FREE, HELD);
  }

  public void lock() {
    if (!tryLock()) {
      waitForLock();
    }
  }

  @SuppressWarnings("ThreadPriorityCheck") // The holder may be waiting for this core.
  private void waitForLock() {
    // Each look takes the lock's cache line from its holder, so looks grow further apart.
    for (int pauses = 2; pauses <= MAX_PAUSES; pauses *= 2) {
      for (int i = 0; i < pauses; i++) {
        Thread.onSpinWait();
      }
      if (!isHeld() && tryLock()) {
        return;
      }
    }
    waiters.incrementAndGet();
    for (int yields = YIELDS; !tryLock(); ) {
      if (yields > 0) {
        yields--;
        Thread.yield();
      } else {
        nap();
      }
    }
    waiters.decrementAndGet();
  }

  public static void nap() {
    LockSupport.parkNanos(NAP_NANOS);
  }

  public void unlock() {
    CELL.setRelease(this, FREE);
  }

  boolean isHeld() {
    return (long) CELL.getOpaque(this) == HELD;
  }

  /** Whether a thread has waited long enough to stop spinning. Background work stands aside. */
  public boolean hasWaiters() {
    return waiters.get() > 0;
  }
}
