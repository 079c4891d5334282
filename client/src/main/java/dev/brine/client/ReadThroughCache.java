package dev.brine.client;

import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A cache that fills itself from a loader. It blocks, and is safe from any number of threads. Make
 * one with {@link BrineClient#readThrough}. Needs the meta commands.
 *
 * <p><b>Keys</b> are any text. An entry's key on the server is {@code namespace:key}, with what the
 * protocol forbids escaped, and a long part cut short and completed by its SHA-256. Entries carry a
 * header, so read and write them only through such a view.
 *
 * <p><b>Loads</b> follow the rules of {@link Cache#getOrLoad}: one runs for a key among all
 * processes, and a write or invalidation during it keeps its value out of the cache. An entry that
 * the codec cannot decode is loaded again.
 *
 * <p><b>When the cache fails</b>, a read logs that, and each caller runs the loader for itself. A
 * write or an invalidation throws a {@link BrineException}, since the old value may still be there.
 *
 * <p>Later releases may add methods: this interface is for calling and mocking.
 *
 * @param <V> the type of the values
 */
public interface ReadThroughCache<V> {

  /**
   * Fetches from the source of the data. A checked exception reaches the caller inside a {@link
   * java.util.concurrent.CompletionException}, and any other as itself.
   *
   * @param <K> a key, or a set of them
   * @param <R> a value, or a map of them
   */
  @FunctionalInterface
  interface Loader<K, R> {
    /** Returns what the source has, or null for "not found". */
    @Nullable R load(K key) throws Exception;
  }

  /** Returns the value, loading it on a miss, or empty if the loader found none. */
  Optional<V> get(String key);

  /** As {@link #get(String)}, with another loader. */
  Optional<V> get(String key, Loader<String, ? extends V> loader);

  /**
   * Returns the values in the order of the keys, leaving out those that were not found. It reads
   * 1,000 keys at a time, and gives their misses to the {@linkplain ReadThroughBuilder#bulkLoader
   * bulk loader} in one call, or else loads them one by one. The map is unmodifiable.
   */
  Map<String, V> getAll(Collection<String> keys);

  /** Returns the value if it is cached, and never loads or waits for a load. */
  Optional<V> getIfPresent(String key);

  /** Stores the value. On an interrupted thread it may remove the entry instead. */
  void put(String key, V value);

  /** Removes the entry. */
  void invalidate(String key);

  /**
   * Removes all entries of the namespace for all processes, with one request to each node. If a
   * node fails, the others are still cleared before this throws.
   */
  void invalidateAll();
}
