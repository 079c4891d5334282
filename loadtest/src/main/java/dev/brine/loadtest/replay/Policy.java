package dev.brine.loadtest.replay;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.brine.loadtest.engine.StoreHandle;
import dev.brine.loadtest.workload.Keys;
import dev.brine.loadtest.workload.NumberedKeys;
import dev.brine.server.memory.Slabs;
import dev.brine.server.store.Clock;
import dev.brine.server.store.Goal;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.Weigher;
import dev.brine.server.store.engine.ShardedStore;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** The caches that a trace is played through. */
enum Policy {
  BRINE("Brine"),
  CAFFEINE("Caffeine"),
  LRU("LRU"),
  GDSF("GDSF"),
  OPTIMUM("Optimum");

  /** Far more than an item with no value needs, so that only the count binds. */
  private static final long BYTES_PER_COUNTED_ENTRY = 512;

  private static final long DEFAULT_SERVER_BYTES = 64 << 20;

  /** No item expires, and with time standing still a seed decides the whole run. */
  private static final Clock STOPPED =
      new Clock() {
        @Override
        public long millis() {
          return 0;
        }

        @Override
        public long unixMillis() {
          return 0;
        }
      };

  final String title;

  Policy(String title) {
    this.title = title;
  }

  /** With equal sizes GDSF is no yardstick. */
  static List<Policy> forTrace(Trace trace) {
    return Stream.of(values()).filter(policy -> policy != GDSF || trace.hasSizes()).toList();
  }

  /** Whether two runs may differ. */
  boolean isRandomized() {
    return this == BRINE || this == CAFFEINE;
  }

  /** The capacity counts bytes if the trace has sizes, and entries otherwise. */
  Hits.Ratios play(Trace trace, long capacity, int shards, Goal goal, long seed) {
    return switch (this) {
      case BRINE -> brine(trace, capacity, shards, goal, seed).play(trace).ratios();
      case CAFFEINE -> caffeine(trace, capacity).play(trace).ratios();
      case LRU -> new Lru(capacity).play(trace).ratios();
      case GDSF -> new Gdsf(capacity).play(trace).ratios();
      case OPTIMUM ->
          new Hits.Ratios(
              100.0
                  * (trace.hasSizes()
                      ? Optimum.upperBound(trace, capacity)
                      : Optimum.belady(trace, capacity))
                  / trace.gets(),
              Double.NaN);
    };
  }

  /** Every item weighs one, as in Caffeine's {@code maximumSize}. */
  private record EntryCount(long entries) implements Weigher {
    @Override
    public long weightOf(long storedBytes, int items) {
      return items;
    }

    @Override
    public long capacity(long limitBytes) {
      return entries;
    }
  }

  private static Model brine(Trace trace, long capacity, int shards, Goal goal, long seed) {
    long roomy = Math.max(DEFAULT_SERVER_BYTES, capacity * BYTES_PER_COUNTED_ENTRY);
    long bytes = trace.hasSizes() ? capacity : Math.min(roomy, Slabs.MAX_BYTES);
    // Like the server, a small cache makes do with fewer shards.
    int affordableShards = StoreConfig.defaultShards(bytes, StoreConfig.MAX_SHARDS);
    StoreConfig config =
        StoreConfig.of(bytes, 1)
            .withGoal(goal)
            .withShards(Math.min(shards, affordableShards))
            .withHashing(StoreConfig.DEFAULT_TABLE, StoreConfig.DEFAULT_HASH, new Random(seed));
    if (!trace.hasSizes()) {
      config = config.withShards(shards).withWeigher(new EntryCount(capacity));
    }
    StoreHandle store = new StoreHandle(new ShardedStore(config, STOPPED), 0);
    return new Model() {
      private final byte[] keyBytes = new byte[Keys.BYTES];
      private byte[] value = {};

      private byte[] bytesOf(int key) {
        NumberedKeys.INSTANCE.write(key, keyBytes, 0);
        return keyBytes;
      }

      @Override
      public boolean get(int key) {
        return store.get(bytesOf(key));
      }

      @Override
      public void set(int key, int weight) {
        int length = trace.hasSizes() ? weight : 0;
        // The server's -I can be no larger.
        if (length <= bytes / 2) {
          value = value.length < length ? new byte[length] : value;
          store.set(bytesOf(key), value, length);
        }
      }

      @Override
      public void remove(int key) {
        store.remove(bytesOf(key));
      }
    };
  }

  /** Evicts on the calling thread, or a replay would outrun the policy and overfill the cache. */
  private static Model caffeine(Trace trace, long capacity) {
    Caffeine<Object, Object> builder = Caffeine.newBuilder().executor(Runnable::run);
    Cache<Integer, Integer> cache =
        trace.hasSizes()
            ? builder.maximumWeight(capacity).<Integer, Integer>weigher((key, size) -> size).build()
            : builder.maximumSize(capacity).build();
    return new Model() {
      @Override
      public boolean get(int key) {
        return cache.getIfPresent(key) != null;
      }

      @Override
      public void set(int key, int weight) {
        cache.put(key, weight);
      }

      @Override
      public void remove(int key) {
        cache.invalidate(key);
      }
    };
  }
}
