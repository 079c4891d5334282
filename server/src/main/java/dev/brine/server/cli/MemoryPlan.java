package dev.brine.server.cli;

import dev.brine.protocol.Limits;
import dev.brine.server.SetupException;
import dev.brine.server.memory.Slabs;
import dev.brine.server.store.StoreConfig;

/**
 * How the JVM's direct memory is divided between the cache and the connections' buffers.
 *
 * @param directLimit the JVM's limit on direct memory
 */
record MemoryPlan(long cacheBytes, int maxValueBytes, long bufferBudgetBytes, long directLimit) {
  private static final long BUFFER_BUDGET_BYTES = 48 * Sizes.MIB;
  private static final long MIN_BUFFER_BUDGET_BYTES = 4 * Sizes.MIB;

  /** The cache's last slab may reach past its limit, and one more may be overdrawn. */
  private static final long SLACK_BYTES = 2L * Slabs.SLAB_BYTES;

  static MemoryPlan of(String memoryLimit, String maxItemSize, long directLimit) {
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

    long budget = Math.min(BUFFER_BUDGET_BYTES, (directLimit - cache - SLACK_BYTES) / 3 * 2);
    if (budget < MIN_BUFFER_BUDGET_BYTES) {
      throw new SetupException(
          "-m is %s, which with its buffers is beyond the JVM's direct memory limit of %s. Lower -m, or start Java with -XX:MaxDirectMemorySize=%dm."
              .formatted(
                  Sizes.format(cache),
                  Sizes.format(directLimit),
                  needed(cache, BUFFER_BUDGET_BYTES) / Sizes.MIB + 1));
    }
    return new MemoryPlan(cache, (int) value, budget, directLimit);
  }

  /** Buffers come from a pool, which takes up to half as much again as they hold. */
  private static long needed(long cacheBytes, long budgetBytes) {
    return cacheBytes + SLACK_BYTES + budgetBytes / 2 * 3;
  }

  boolean canHold(long otherCacheBytes) {
    return needed(otherCacheBytes, bufferBudgetBytes) <= directLimit;
  }
}
