package dev.brine.loadtest.compare;

import org.jspecify.annotations.Nullable;

/**
 * How a server is started.
 *
 * @param limitMib its own limit: {@code -m}, {@code maxmemory}, or Caffeine's maximum weight
 * @param caffeineHeapMib the heap around that weight, which is the collector's room to work
 * @param warmsUp whether Brine exercises its code before it listens, as it does by default
 * @param certificate for TLS
 */
record Launch(
    int limitMib,
    int caffeineHeapMib,
    int largestValueMib,
    boolean warmsUp,
    @Nullable Certificate certificate) {
  /** The server's own objects, and a young generation. */
  private static final int BASE_HEAP_MIB = 24;

  /** For speed, where the collector should not be short of room. */
  static Launch roomy(int limitMib) {
    return new Launch(
        limitMib, Math.max(Math.min(8 * limitMib, 768), limitMib * 3 / 2), 1, true, null);
  }

  static Launch withHeapFactor(int limitMib, double factor) {
    return new Launch(limitMib, (int) (limitMib * factor) + BASE_HEAP_MIB, 1, true, null);
  }

  Launch withValuesUpTo(int mebibytes) {
    return new Launch(limitMib, caffeineHeapMib, mebibytes, warmsUp, certificate);
  }

  Launch warmingUp(boolean atStart) {
    return new Launch(limitMib, caffeineHeapMib, largestValueMib, atStart, certificate);
  }

  Launch with(Certificate tls) {
    return new Launch(limitMib, caffeineHeapMib, largestValueMib, warmsUp, tls);
  }
}
