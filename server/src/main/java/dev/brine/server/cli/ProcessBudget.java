package dev.brine.server.cli;

import dev.brine.server.SetupException;
import dev.brine.server.store.StoreConfig;
import java.util.stream.LongStream;

/**
 * Fits threads, buffers and cache into a limit on the whole process. The costs are peaks of
 * resident memory under mixed loads, with the launcher's JVM flags.
 *
 * @param limitBytes {@link #UNBOUNDED} for none
 */
record ProcessBudget(long limitBytes, boolean hasTls, boolean hasMetrics) {
  static final long UNBOUNDED = Long.MAX_VALUE;

  private static final long JVM_BYTES = 84 * Sizes.MIB;
  private static final long TLS_BYTES = 16 * Sizes.MIB;
  private static final long METRICS_BYTES = 8 * Sizes.MIB;
  private static final long THREAD_BYTES = 2 * Sizes.MIB;
  private static final long CONNECTION_BYTES = 3 << 10;
  private static final long TLS_CONNECTION_BYTES = 24 << 10;

  /** A container is also charged for the kernel's structures of each socket. */
  private static final long KERNEL_SOCKET_BYTES = 4 << 10;

  // Where memory is short, none of these gets more than one part in so many.
  private static final int PARTS_FOR_THREADS = 32;
  private static final int PARTS_FOR_BUFFERS = 48;
  private static final int PARTS_FOR_CONNECTIONS = 16;

  /** Connections give way to the smallest cache, but only down to this number. */
  private static final int FEWEST_CONNECTIONS = 32;

  /** The kernel's page tables, and ours, take one byte in so many of the cache. */
  private static final int CACHE_BYTES_PER_TABLE_BYTE = 256;

  /** What a server wants, or may have. */
  record Shares(int threads, int connections, long bufferBytes, long cacheBytes) {
    private Shares withConnections(long count) {
      return new Shares(threads, (int) count, bufferBytes, cacheBytes);
    }
  }

  /**
   * Threads and buffers give way first, down to their parts, and then the cache. A large {@code -c}
   * is seldom used up, so connections get only their part, and whatever is left at the end.
   */
  Shares fit(Shares wanted) {
    Shares modest = wanted.withConnections(connectionsInTheirPart(wanted));
    Shares fitted = bytesFor(modest) <= limitBytes ? modest : squeeze(wanted);
    if (fitted.cacheBytes < StoreConfig.MIN_LIMIT_BYTES) {
      long enough =
          LongStream.iterate(JVM_BYTES, bytes -> bytes + Sizes.MIB)
              .filter(
                  bytes ->
                      withLimit(bytes).squeeze(wanted).cacheBytes >= StoreConfig.MIN_LIMIT_BYTES)
              .findFirst()
              .orElseThrow();
      throw new SetupException(
          "The process may use %s, which is too little to run in. Allow it %s or more, with --process-memory or in the container's limit."
              .formatted(Sizes.format(limitBytes), Sizes.format(enough)));
    }
    long more = (limitBytes - bytesFor(fitted)) / bytesPerConnection();
    return fitted.withConnections(Math.min(wanted.connections, fitted.connections + more));
  }

  private ProcessBudget withLimit(long bytes) {
    return new ProcessBudget(bytes, hasTls, hasMetrics);
  }

  private Shares squeeze(Shares wanted) {
    int threads =
        (int) Math.max(1, Math.min(wanted.threads, limitBytes / PARTS_FOR_THREADS / THREAD_BYTES));
    long buffers =
        Math.min(
            wanted.bufferBytes,
            Math.max(MemoryPlan.MIN_BUFFER_BUDGET_BYTES, wholeMib(limitBytes / PARTS_FOR_BUFFERS)));
    long besideLeastCache =
        limitBytes - bytesFor(new Shares(threads, 0, buffers, StoreConfig.MIN_LIMIT_BYTES));
    int connections =
        (int)
            Math.min(
                connectionsInTheirPart(wanted),
                Math.max(FEWEST_CONNECTIONS, besideLeastCache / bytesPerConnection()));
    long left = limitBytes - bytesFor(new Shares(threads, connections, buffers, 0));
    return new Shares(
        threads,
        connections,
        buffers,
        Math.min(wanted.cacheBytes, wholeMib(left - left / CACHE_BYTES_PER_TABLE_BYTE)));
  }

  private static long wholeMib(long bytes) {
    return bytes / Sizes.MIB * Sizes.MIB;
  }

  private int connectionsInTheirPart(Shares wanted) {
    return (int)
        Math.min(wanted.connections, limitBytes / PARTS_FOR_CONNECTIONS / bytesPerConnection());
  }

  private long bytesPerConnection() {
    return KERNEL_SOCKET_BYTES + (hasTls ? TLS_CONNECTION_BYTES : CONNECTION_BYTES);
  }

  long bytesFor(Shares shares) {
    return JVM_BYTES
        + (hasTls ? TLS_BYTES : 0)
        + (hasMetrics ? METRICS_BYTES : 0)
        + shares.connections * bytesPerConnection()
        + shares.threads * THREAD_BYTES
        + MemoryPlan.pooled(shares.bufferBytes)
        + shares.cacheBytes
        + shares.cacheBytes / CACHE_BYTES_PER_TABLE_BYTE;
  }
}
