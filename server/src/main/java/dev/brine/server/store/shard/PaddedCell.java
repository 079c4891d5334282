package dev.brine.server.store.shard;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A number with a cache line to itself. The JVM keeps fields of one size in order. The middle of an
 * array would do too, but costs two more loads from two more lines.
 */
@SuppressWarnings("UnusedVariable")
abstract class PaddedCell {
  static final VarHandle CELL = findCell();

  private long before1, before2, before3, before4, before5, before6, before7;
  long cell;
  private long after1, after2, after3, after4, after5, after6, after7;

  private static VarHandle findCell() {
    try {
      return MethodHandles.lookup().findVarHandle(PaddedCell.class, "cell", long.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("The cell has been renamed", e);
    }
  }
}
