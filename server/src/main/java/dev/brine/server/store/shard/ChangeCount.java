package dev.brine.server.store.shard;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * Lets a reader without the lock tell whether a shard changed while it read. The count is odd
 * during a change. Only the lock's holder writes it.
 */
public final class ChangeCount {
  private static final VarHandle CELL = MethodHandles.arrayElementVarHandle(long[].class);

  /** In the middle of the array, it has a cache line to itself. */
  private static final int COUNT = 7;

  private final long[] cells = new long[2 * COUNT + 1];

  void beginChange() {
    CELL.setOpaque(cells, COUNT, cells[COUNT] + 1);
    VarHandle.storeStoreFence();
  }

  void endChange() {
    CELL.setRelease(cells, COUNT, cells[COUNT] + 1);
  }

  /** To be taken before reading. During a change, it is a value that will never be confirmed. */
  public long beforeReading() {
    return (long) CELL.getAcquire(cells, COUNT) & ~1L;
  }

  /** Whether all that was read since then is as the last writer left it. */
  public boolean confirms(long before) {
    VarHandle.loadLoadFence();
    return (long) CELL.getOpaque(cells, COUNT) == before;
  }
}
