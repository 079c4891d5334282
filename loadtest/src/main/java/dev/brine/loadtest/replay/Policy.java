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
import dev.brine.server.store.engine.ShardedStore;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;

/** The caches that a trace is played through. Each looks a key up, and stores it on a miss. */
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
      case BRINE -> brine(trace, capacity, shards, goal, seed).ratios();
      case CAFFEINE -> caffeine(trace, capacity).ratios();
      case LRU -> leastRecentlyUsed(trace, capacity).ratios();
      case GDSF -> Gdsf.play(trace, capacity).ratios();
      case OPTIMUM ->
          new Hits.Ratios(
              100.0
                  * (trace.hasSizes()
                      ? Optimum.upperBound(trace, capacity)
                      : Optimum.belady(trace, capacity))
                  / trace.length(),
              Double.NaN);
    };
  }

  private static Hits brine(Trace trace, long capacity, int shards, Goal goal, long seed) {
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
      config = config.withShards(shards).withMaxItems(capacity);
    }
    StoreHandle store = new StoreHandle(new ShardedStore(config, STOPPED), 0);
    byte[] key = new byte[Keys.BYTES];
    byte[] value = {};
    Hits hits = new Hits(trace);
    for (int position = 0; position < trace.length(); position++) {
      NumberedKeys.INSTANCE.write(trace.keyAt(position), key, 0);
      int length = trace.hasSizes() ? trace.weightOf(trace.keyAt(position)) : 0;
      if (store.get(key)) {
        hits.add(trace.keyAt(position));
      } else if (length <= bytes / 2) { // The server's -I can be no larger.
        value = value.length < length ? new byte[length] : value;
        store.set(key, value, length);
      }
    }
    return hits;
  }

  /** Evicts on the calling thread, or a replay would outrun the policy and overfill the cache. */
  private static Hits caffeine(Trace trace, long capacity) {
    Caffeine<Object, Object> builder = Caffeine.newBuilder().executor(Runnable::run);
    Cache<Integer, Integer> cache =
        trace.hasSizes()
            ? builder.maximumWeight(capacity).<Integer, Integer>weigher((key, size) -> size).build()
            : builder.maximumSize(capacity).build();
    Hits hits = new Hits(trace);
    for (int position = 0; position < trace.length(); position++) {
      Integer key = trace.keyAt(position);
      if (cache.getIfPresent(key) != null) {
        hits.add(key);
      } else {
        cache.put(key, trace.weightOf(key));
      }
    }
    return hits;
  }

  private static Hits leastRecentlyUsed(Trace trace, long capacity) {
    Map<Integer, Integer> weights = new LinkedHashMap<>(16, 0.75f, true);
    long used = 0;
    Hits hits = new Hits(trace);
    for (int position = 0; position < trace.length(); position++) {
      int key = trace.keyAt(position);
      int weight = trace.weightOf(key);
      if (weights.get(key) != null) {
        hits.add(key);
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
