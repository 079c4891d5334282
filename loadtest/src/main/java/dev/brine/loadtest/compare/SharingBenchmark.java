package dev.brine.loadtest.compare;

import dev.brine.loadtest.engine.StoreHandle;
import dev.brine.loadtest.workload.Keys;
import dev.brine.loadtest.workload.NumberedKeys;
import dev.brine.server.command.transfer.MemoryQuota;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.RunList;
import dev.brine.server.store.Clock;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.engine.ShardedStore;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** How long one thread holds each thing that all cores share. See {@code docs/scaling.md}. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(1)
public class SharingBenchmark {
  private static final long LIMIT_BYTES = 256 << 20;
  private static final byte[] VALUE = new byte[4096];

  private final PagePool pool = new PagePool(LIMIT_BYTES);
  private final RunList run = new RunList(pool);
  private final MemoryQuota.Claim claim =
      new MemoryQuota(() -> LIMIT_BYTES, Clock.system()).new Claim(() -> {});
  private final byte[] key = new byte[Keys.BYTES];
  private int keyNumber;

  /** A cache that is full once the warm-up is over. */
  @State(Scope.Thread)
  @SuppressWarnings("NullAway.Init") // JMH calls the setup method.
  public static class Store {
    @Param({"16", "256", "1024"})
    public int shards;

    StoreHandle handle;

    @Setup
    public void create() {
      handle =
          new StoreHandle(
              new ShardedStore(StoreConfig.of(LIMIT_BYTES, 1).withShards(shards), Clock.system()),
              0);
    }
  }

  @Benchmark
  public void evictingSet(Store store) {
    NumberedKeys.INSTANCE.write(keyNumber++, key, 0);
    store.handle.set(key, VALUE, VALUE.length);
  }

  /** What a set of 32 KiB asks of the pool. */
  @Benchmark
  public void takeAndReleaseARun() {
    pool.takeWithinLimit(pool.longestRun(4), run);
    pool.releaseAll(run);
  }

  @Benchmark
  public void takeAndGiveBackQuota() {
    claim.tryTake(1);
    claim.giveBack(1);
  }
}
