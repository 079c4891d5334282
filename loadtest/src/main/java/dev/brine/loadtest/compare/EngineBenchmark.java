package dev.brine.loadtest.compare;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.brine.loadtest.engine.StoreHandle;
import dev.brine.loadtest.report.Machine;
import dev.brine.loadtest.workload.NumberedKeys;
import dev.brine.server.store.Clock;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.engine.ShardedStore;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.infra.ThreadParams;

/** Reads and writes on a cache that holds every key. A miss fails the benchmark. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters and then calls the setup methods.
public class EngineBenchmark {
  static final String BRINE = "Brine";
  static final String CAFFEINE = "Caffeine";
  static final int BATCH = 32;

  private static final byte[] VALUE = new byte[Load.SMALL_VALUE_BYTES];

  @Param("1000")
  public int keyCount;

  @Param({BRINE, CAFFEINE})
  public String engine;

  private Supplier<User> users;

  /** One thread's use of an engine. Each fork loads just one kind, so the calls are inlined. */
  private interface User {
    boolean read(int key);

    void write(int key);

    default boolean readAll(int[] keys) {
      boolean found = true;
      for (int key : keys) {
        found &= read(key);
      }
      return found;
    }
  }

  /** What one thread keeps to itself. */
  @State(Scope.Thread)
  @SuppressWarnings("NullAway.Init")
  public static class Caller {
    private final int[] batch = new int[BATCH];
    private SplittableRandom random;
    private User user;

    @Setup
    public void connect(EngineBenchmark benchmark, ThreadParams thread) {
      random = new SplittableRandom(thread.getThreadIndex());
      user = benchmark.users.get();
    }
  }

  @Setup
  public void fill() {
    users = engine.equals(BRINE) ? brine() : caffeine();
    User user = users.get();
    for (int key = 0; key < keyCount; key++) {
      user.write(key);
    }
  }

  @Benchmark
  public void read(Caller caller) {
    require(caller.user.read(caller.random.nextInt(keyCount)));
  }

  @Benchmark
  public void write(Caller caller) {
    caller.user.write(caller.random.nextInt(keyCount));
  }

  @Benchmark
  @OperationsPerInvocation(BATCH)
  public void readBatch(Caller caller) {
    for (int i = 0; i < BATCH; i++) {
      caller.batch[i] = caller.random.nextInt(keyCount);
    }
    require(caller.user.readAll(caller.batch));
  }

  private static void require(boolean found) {
    if (!found) {
      throw new IllegalStateException("The cache lost a key that it had room for.");
    }
  }

  private Supplier<User> brine() {
    byte[][] keys =
        IntStream.range(0, keyCount).mapToObj(NumberedKeys.INSTANCE::bytes).toArray(byte[][]::new);
    long limitBytes = Math.max(64 << 20, 160L * keyCount);
    ShardedStore store =
        new ShardedStore(StoreConfig.of(limitBytes, Machine.cores()), Clock.system());
    return () -> new BrineUser(new StoreHandle(store, VALUE.length), keys);
  }

  /** Nearly full, as a cache in service is. Below half full, Caffeine keeps no record of reads. */
  private Supplier<User> caffeine() {
    String[] keys =
        IntStream.range(0, keyCount).mapToObj(NumberedKeys.INSTANCE::text).toArray(String[]::new);
    Cache<String, byte[]> cache =
        Caffeine.newBuilder()
            .initialCapacity(keyCount)
            .maximumSize(keyCount + keyCount / 4 + 1L)
            .build();
    return () -> new CaffeineUser(cache, keys);
  }

  @SuppressWarnings("ArrayRecordComponent") // A list would add a cast to what is measured.
  private record BrineUser(StoreHandle store, byte[][] keys) implements User {
    @Override
    public boolean read(int key) {
      return store.get(keys[key]);
    }

    @Override
    public void write(int key) {
      require(store.set(keys[key], VALUE, VALUE.length));
    }

    @Override
    public boolean readAll(int[] batch) {
      for (int i = 0; i < batch.length; i++) {
        store.load(i, keys[batch[i]]);
      }
      store.prepare(batch.length);
      boolean found = true;
      for (int i = 0; i < batch.length; i++) {
        found &= store.read(i);
      }
      return found;
    }
  }

  @SuppressWarnings("ArrayRecordComponent")
  private record CaffeineUser(Cache<String, byte[]> cache, String[] keys) implements User {
    @Override
    public boolean read(int key) {
      return cache.getIfPresent(keys[key]) != null;
    }

    @Override
    public void write(int key) {
      cache.put(keys[key], VALUE);
    }
  }
}
