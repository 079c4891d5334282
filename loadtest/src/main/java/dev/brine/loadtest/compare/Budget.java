package dev.brine.loadtest.compare;

/**
 * The memory that a server is given.
 *
 * @param limitMib its own limit: {@code -m}, {@code maxmemory}, or Caffeine's maximum weight
 * @param caffeineHeapMib the heap around that weight, which is the collector's room to work
 */
record Budget(int limitMib, int caffeineHeapMib) {
  /** The server's own objects, and a young generation. */
  private static final int BASE_HEAP_MIB = 24;

  /** For speed, where the collector should not be short of room. */
  static Budget roomy(int limitMib) {
    return new Budget(limitMib, Math.max(Math.min(8 * limitMib, 768), limitMib * 3 / 2));
  }

  static Budget withHeapFactor(int limitMib, double factor) {
    return new Budget(limitMib, (int) (limitMib * factor) + BASE_HEAP_MIB);
  }
}
