package dev.brine.server.store.engine;

import dev.brine.server.memory.PagePool;
import java.nio.MappedByteBuffer;

/** A pool whose system refuses what a test tells it to. */
final class StingyPool extends PagePool {
  int slabsLeft = Integer.MAX_VALUE;
  int slabRefusals;

  /** Allocations are numbered as they are asked for, and those in this range are refused. */
  long refusedFrom = Long.MAX_VALUE;

  long refusedUntil;
  long asked;

  StingyPool(long limitBytes) {
    super(limitBytes);
  }

  @Override
  protected synchronized int findRun(int wanted) {
    long number = asked++;
    return number >= refusedFrom && number < refusedUntil ? 0 : super.findRun(wanted);
  }

  @Override
  protected MappedByteBuffer newSlab() {
    if (slabsLeft-- <= 0) {
      slabRefusals++;
      throw new OutOfMemoryError("refused by the test");
    }
    return super.newSlab();
  }
}
