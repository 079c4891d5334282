package dev.brine.server.cli;

import dev.brine.protocol.Limits;
import dev.brine.server.SetupException;
import dev.brine.server.memory.Slabs;
import dev.brine.server.net.NetConfig;
import dev.brine.server.store.StoreConfig;
import java.lang.management.ManagementFactory;

/**
 * How memory is divided between the cache, the connections' buffers and the threads.
 *
 * @param directLimit the JVM's limit on direct memory
 */
record MemoryPlan(
    long cacheBytes,
    int maxValueBytes,
    long bufferBudgetBytes,
    int threads,
    int maxConnections,
    long directLimit,
    ProcessBudget process) {
  private static final long BUFFER_BUDGET_BYTES = 48 * Sizes.MIB;
  static final long MIN_BUFFER_BUDGET_BYTES = 4 * Sizes.MIB;

  /** The cache's last slab may reach past its limit, and one more may be overdrawn. */
  private static final long SLACK_BYTES = 2L * Slabs.SLAB_BYTES;

  static MemoryPlan of(Flags flags, long directLimit, ProcessBudget process) {
    String memoryLimit = flags.memoryLimit;
    String maxItemSize = flags.maxItemSize;
    long cache = Sizes.parse("-m", memoryLimit, Sizes.MIB);
    long value = Sizes.parse("-I", maxItemSize, 1);
    if (cache < StoreConfig.MIN_LIMIT_BYTES || cache > Slabs.MAX_BYTES) {
      throw new SetupException(
          "-m is %s. Choose from 8 MiB to %d GiB; a plain number counts MiB."
              .formatted(memoryLimit, Slabs.MAX_BYTES >> 30));
    } else if (value < 1024 || value > Limits.MAX_VALUE_BYTES) {
      throw new SetupException(
          "-I is %s. Choose from 1k to 1g; a plain number counts bytes.".formatted(maxItemSize));
    } else if (value > cache / 2) {
      throw new SetupException(
          "-I is %s, more than half of the %s cache. Lower -I or raise -m."
              .formatted(Sizes.format(value), Sizes.format(cache)));
    }

    ProcessBudget.Shares fitted =
        process.fit(
            new ProcessBudget.Shares(
                flags.threads, flags.connectionLimit, BUFFER_BUDGET_BYTES, cache));
    cache = fitted.cacheBytes();
    long budget = Math.min(fitted.bufferBytes(), (directLimit - cache - SLACK_BYTES) / 3 * 2);
    if (budget < MIN_BUFFER_BUDGET_BYTES) {
      throw new SetupException(
          "-m is %s, which with its buffers is beyond the JVM's direct memory limit of %s. Lower -m, or start Java with -XX:MaxDirectMemorySize=%dm."
              .formatted(
                  Sizes.format(cache),
                  Sizes.format(directLimit),
                  needed(cache, BUFFER_BUDGET_BYTES) / Sizes.MIB + 1));
    }
    return new MemoryPlan(
        cache,
        (int) Math.min(value, cache / 2),
        budget,
        fitted.threads(),
        fitted.connections(),
        directLimit,
        process);
  }

  /** The JVM's limit on direct memory, which the cache and the buffers share. */
  static long directLimitOfThisJvm() {
    String option = "-XX:MaxDirectMemorySize=";
    return ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
        .filter(argument -> argument.startsWith(option))
        .reduce((earlier, later) -> later)
        .map(argument -> Sizes.parse(option, argument.substring(option.length()), 1))
        .orElse(Runtime.getRuntime().maxMemory());
  }

  private static long needed(long cacheBytes, long budgetBytes) {
    return cacheBytes + SLACK_BYTES + pooled(budgetBytes);
  }

  /** Buffers come from a pool, which takes up to half as much again as they hold. */
  static long pooled(long budgetBytes) {
    return budgetBytes / 2 * 3;
  }

  boolean canHold(long otherCacheBytes) {
    return needed(otherCacheBytes, bufferBudgetBytes) <= directLimit
        && spareBytesWith(otherCacheBytes) >= 0;
  }

  /** What the process's limit leaves unplanned, or {@link NetConfig#NO_LIMIT}. */
  long spareBytes() {
    return process.limitBytes() == ProcessBudget.UNBOUNDED
        ? NetConfig.NO_LIMIT
        : spareBytesWith(cacheBytes);
  }

  private long spareBytesWith(long cache) {
    return process.limitBytes()
        - process.bytesFor(
            new ProcessBudget.Shares(threads, maxConnections, bufferBudgetBytes, cache));
  }

  @Override
  public String toString() {
    return "a cache of %s, values of up to %s, %d threads, %s of buffers and room for %d connections"
        .formatted(
            Sizes.format(cacheBytes),
            Sizes.format(maxValueBytes),
            threads,
            Sizes.format(bufferBudgetBytes),
            maxConnections);
  }
}
