package dev.brine.loadtest.replay;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.brine.loadtest.engine.StoreHandle;
import dev.brine.loadtest.workload.Keys;
import dev.brine.loadtest.workload.NumberedKeys;
import dev.brine.server.memory.PagePool;
import dev.brine.server.store.Clock;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.engine.ShardedStore;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Random;

/** The caches that a trace is played through. Each looks a key up, and stores it on a miss. */
enum Policy {
  BRINE("Brine"),
  CAFFEINE("Caffeine"),
  LRU("LRU"),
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

  /** Whether two runs may differ. */
  boolean isRandomized() {
    return this == BRINE || this == CAFFEINE;
  }

  /** The capacity counts bytes if the trace has sizes, and entries otherwise. */
  long hits(Trace trace, long capacity, int shards, long seed) {
    return switch (this) {
      case BRINE -> brine(trace, capacity, shards, seed);
      case CAFFEINE -> caffeine(trace, capacity);
      case LRU -> leastRecentlyUsed(trace, capacity);
      case OPTIMUM ->
          trace.hasSizes() ? Optimum.upperBound(trace, capacity) : Optimum.belady(trace, capacity);
    };
  }

  private static long brine(Trace trace, long capacity, int shards, long seed) {
    long roomy = Math.max(DEFAULT_SERVER_BYTES, capacity * BYTES_PER_COUNTED_ENTRY);
    long bytes = trace.hasSizes() ? capacity : Math.min(roomy, PagePool.MAX_BYTES);
    // Like the server, a small cache makes do with fewer shards.
    int affordableShards = StoreConfig.defaultShards(bytes, StoreConfig.MAX_SHARDS);
    StoreConfig config =
        StoreConfig.of(bytes, 1)
            .withShards(Math.min(shards, affordableShards))
            .withHashing(StoreConfig.DEFAULT_TABLE, StoreConfig.DEFAULT_HASH, new Random(seed));
    if (!trace.hasSizes()) {
      config = config.withShards(shards).withMaxItems(capacity);
    }
    StoreHandle store = new StoreHandle(new ShardedStore(config, STOPPED), 0);
    byte[] key = new byte[Keys.BYTES];
    byte[] value = {};
    long hits = 0;
    for (int position = 0; position < trace.length(); position++) {
      NumberedKeys.INSTANCE.write(trace.keyAt(position), key, 0);
      int length = trace.hasSizes() ? trace.weightOf(trace.keyAt(position)) : 0;
      if (store.get(key)) {
        hits++;
      } else if (length <= bytes / 2) { // The server's -I can be no larger.
        value = value.length < length ? new byte[length] : value;
        store.set(key, value, length);
      }
    }
    return hits;
  }

  /** Evicts on the calling thread, or a replay would outrun the policy and overfill the cache. */
  private static long caffeine(Trace trace, long capacity) {
    Caffeine<Object, Object> builder = Caffeine.newBuilder().executor(Runnable::run);
    Cache<Integer, Integer> cache =
        trace.hasSizes()
            ? builder.maximumWeight(capacity).<Integer, Integer>weigher((key, size) -> size).build()
            : builder.maximumSize(capacity).build();
    long hits = 0;
    for (int position = 0; position < trace.length(); position++) {
      Integer key = trace.keyAt(position);
      if (cache.getIfPresent(key) != null) {
        hits++;
      } else {
        cache.put(key, trace.weightOf(key));
      }
    }
    return hits;
  }

  private static long leastRecentlyUsed(Trace trace, long capacity) {
    Map<Integer, Integer> weights = new LinkedHashMap<>(16, 0.75f, true);
    long used = 0;
    long hits = 0;
    for (int position = 0; position < trace.length(); position++) {
      int key = trace.keyAt(position);
      int weight = trace.weightOf(key);
      if (weights.get(key) != null) {
        hits++;
      } else if (weight <= capacity) {
        weights.put(key, weight);
        used += weight;
        for (Iterator<Integer> oldest = weights.values().iterator();
            used > capacity;
            oldest.remove()) {
          used -= oldest.next();
        }
      }
    }
    return hits;
  }
}
