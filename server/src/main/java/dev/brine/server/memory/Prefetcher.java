package dev.brine.server.memory;

import static dev.brine.server.memory.Slabs.CACHE_LINE_BYTES;

/**
 * Draws a batch of addresses into the processor's cache together, so that their misses overlap.
 * Each belongs to one thread, and needs no lock: any address at all is safe, and what is read is
 * thrown away.
 *
 * <p>Java has no prefetch instruction. Plain loads overlap too, but only as far as the processor
 * can look ahead, which is a couple of hundred instructions. So all arithmetic is done in {@link
 * #add}, and the loop in {@link #fetch} has one load per address and little else.
 */
public final class Prefetcher {
  public static final int MAX_BYTES = 2 * CACHE_LINE_BYTES;

  private final PagePool pool;
  private final int[] slabNumbers;
  private final int[] offsets;
  private int count;

  @SuppressWarnings("UnusedVariable") // Keeps the compiler from dropping the loads.
  private long discarded;

  public Prefetcher(PagePool pool, int capacity) {
    this.pool = pool;
    this.slabNumbers = new int[capacity];
    this.offsets = new int[capacity];
  }

  /** Asks for the first two cache lines, at most, of so many bytes: eight or more. */
  public void add(long address, int bytes) {
    if (pool.isReadable(address)) {
      int start = Slabs.offsetInSlab(address);
      // A word that straddles the end of a line brings in the next line too.
      int straddling = (start | (CACHE_LINE_BYTES - 1)) - 3;
      slabNumbers[count] = Slabs.slabNumber(address);
      offsets[count++] = Math.min(start + bytes - Long.BYTES, straddling);
    }
  }

  public boolean isFull() {
    return count == offsets.length;
  }

  /** Reads what has been added, and forgets it. */
  public void fetch() {
    long sum = 0;
    for (int i = 0; i < count; i++) {
      sum += pool.slab(slabNumbers[i]).getLong(offsets[i]);
    }
    discarded = sum;
    count = 0;
  }
}
