package dev.brine.server.store.shard;

import java.lang.invoke.VarHandle;

/**
 * Lets a reader without the lock tell whether a shard changed while it read. The count is odd
 * during a change. Only the lock's holder writes it.
 */
public final class ChangeCount extends PaddedCell {

  void beginChange() {
    CELL.setOpaque(this, cell + 1);
    VarHandle.storeStoreFence();
  }

  void endChange() {
    CELL.setRelease(this, cell + 1);
  }

  /** To be taken before reading. During a change, it is a value that will never be confirmed. */
  public long beforeReading() {
    return (long) CELL.getAcquire(this) & ~1L;
  }

  /** Whether all that was read since then is as the last writer left it. */
  public boolean confirms(long before) {
    VarHandle.loadLoadFence();
    return (long) CELL.getOpaque(this) == before;
  }
}
