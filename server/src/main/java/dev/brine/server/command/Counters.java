package dev.brine.server.command;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** One thread's counts. Only that thread writes them, so counting needs no atomic instruction. */
@SuppressWarnings("EnumOrdinal")
public final class Counters {
  private static final VarHandle COUNT = MethodHandles.arrayElementVarHandle(long[].class);

  /** A cache line at each end keeps other threads' data away. */
  private static final int PADDING = 8;

  private final long[] counts = new long[Counter.values().length + 2 * PADDING];

  public void increment(Counter counter) {
    add(counter, 1);
  }

  public void add(Counter counter, long amount) {
    counts[PADDING + counter.ordinal()] += amount;
  }

  /** The gets and touches that found their item. */
  public long hits() {
    return get(Counter.GET_HITS) + get(Counter.TOUCH_HITS) - get(Counter.GET_CREATED);
  }

  public long misses() {
    return get(Counter.GET_MISSES) + get(Counter.TOUCH_MISSES) + get(Counter.GET_CREATED);
  }

  /** From any thread; it may lag a little. */
  public long get(Counter counter) {
    return (long) COUNT.getOpaque(counts, PADDING + counter.ordinal());
  }
}
