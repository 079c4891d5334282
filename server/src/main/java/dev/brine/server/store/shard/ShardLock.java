package dev.brine.server.store.shard;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;

/**
 * A lock for sections of about a hundred nanoseconds. It is not reentrant.
 *
 * <p>Unlocking is a plain releasing store, where the JDK's locks need a full fence to look for
 * sleepers, and that fence is a good part of a lookup. In return nobody is woken: a waiter spins,
 * then yields, and then naps until the lock is free.
 */
public final class ShardLock {
  private static final int MAX_PAUSES = 256;
  private static final int YIELDS = 16;
  private static final long NAP_NANOS = 20_000;

  private static final VarHandle CELL = MethodHandles.arrayElementVarHandle(int[].class);

  // In the middle of the array, they have a cache line to themselves.
  private static final int HELD = 15;
  private static final int WAITERS = 16;
  private final int[] cells = new int[32];

  public boolean tryLock() {
    return CELL.compareAndSet(cells, HELD, 0, 1);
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
      if ((int) CELL.getOpaque(cells, HELD) == 0 && tryLock()) {
        return;
      }
    }
    CELL.getAndAdd(cells, WAITERS, 1);
    for (int yields = YIELDS; !tryLock(); ) {
      if (yields > 0) {
        yields--;
        Thread.yield();
      } else {
        nap();
      }
    }
    CELL.getAndAdd(cells, WAITERS, -1);
  }

  public static void nap() {
    LockSupport.parkNanos(NAP_NANOS);
  }

  public void unlock() {
    CELL.setRelease(cells, HELD, 0);
  }

  boolean isHeld() {
    return (int) CELL.getOpaque(cells, HELD) != 0;
  }

  /** Whether a thread has waited long enough to stop spinning. Background work stands aside. */
  public boolean hasWaiters() {
    return (int) CELL.getOpaque(cells, WAITERS) > 0;
  }
}
