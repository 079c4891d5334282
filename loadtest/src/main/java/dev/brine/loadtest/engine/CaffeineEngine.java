package dev.brine.loadtest.engine;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Policy;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Cache;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.KeyRange;
import dev.brine.server.store.Upload;
import dev.brine.server.store.Walk;
import dev.brine.server.table.IndexStats;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Caffeine as the engine of Brine's server, set up to do its best at get and set: strings to byte
 * arrays, bounded by weight, with no expiry, flags or cas values to pay for. The rest is refused.
 */
public final class CaffeineEngine implements Cache {
  /**
   * What an entry takes on a heap with compressed pointers, besides its bytes: a String (24), two
   * array headers (32), the map's node and slot (40), and Caffeine's node and sketch (48).
   */
  private static final int ENTRY_OVERHEAD_BYTES = 144;

  private final com.github.benmanes.caffeine.cache.Cache<String, byte[]> cache;
  private final Policy.Eviction<String, byte[]> eviction;
  private final AtomicLong evictions = new AtomicLong();

  public CaffeineEngine(long limitBytes) {
    cache =
        Caffeine.newBuilder()
            .maximumWeight(limitBytes)
            .weigher(CaffeineEngine::weigh)
            // On a busy core, evicting in place is faster than handing the work to another thread.
            .executor(Runnable::run)
            .evictionListener((key, value, cause) -> evictions.incrementAndGet())
            .build();
    eviction = cache.policy().eviction().orElseThrow();
  }

  private static int weigh(String key, byte[] value) {
    return ENTRY_OVERHEAD_BYTES + Key.paddedLength(key.length()) + Key.paddedLength(value.length);
  }

  static UnsupportedOperationException refusal(String what) {
    return new UnsupportedOperationException(
        "The Caffeine engine has only get and set, not " + what);
  }

  @Override
  public Accessor newAccessor() {
    return new CaffeineAccessor(cache);
  }

  @Override
  public Upload newUpload(int expectedLength) {
    return new HeapUpload(expectedLength);
  }

  @Override
  public long limitBytes() {
    return eviction.getMaximum();
  }

  @Override
  public CacheStats stats() {
    CacheStats stats = new CacheStats();
    stats.add(CacheStats.Figure.ITEMS, cache.estimatedSize());
    stats.add(CacheStats.Figure.LIMIT_BYTES, limitBytes());
    stats.add(CacheStats.Figure.EVICTIONS, evictions.get());
    return stats;
  }

  @Override
  public void resetStats() {
    evictions.set(0);
  }

  @Override
  public List<IndexStats> indexStats() {
    return List.of();
  }

  @Override
  public boolean setLimitBytes(long bytes) {
    return false;
  }

  @Override
  public void flushAt(long millis) {
    throw refusal("flushing");
  }

  @Override
  public boolean flushPrefix(Key prefix) {
    throw refusal("flushing");
  }

  @Override
  public Walk walk(Walk.Visitor visitor) {
    throw refusal("listing");
  }

  @Override
  public Walk walk(KeyRange range, int limit, Walk.Visitor visitor) {
    throw refusal("listing");
  }
}
