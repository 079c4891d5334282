package dev.brine.server.store.engine;

import static dev.brine.server.memory.PagePool.NO_PAGE;

import dev.brine.server.memory.PagePool;
import java.nio.MappedByteBuffer;

/** A pool whose system refuses what a test tells it to. */
final class StingyPool extends PagePool {
  int slabsLeft = Integer.MAX_VALUE;
  int slabRefusals;

  /** Pages are numbered as they are asked for, and those in this range are refused. */
  long refusedFrom = Long.MAX_VALUE;

  long refusedUntil;
  long asked;

  StingyPool(long limitBytes) {
    super(limitBytes);
  }

  @Override
  public synchronized int take() {
    long number = asked++;
    return number >= refusedFrom && number < refusedUntil ? NO_PAGE : super.take();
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
