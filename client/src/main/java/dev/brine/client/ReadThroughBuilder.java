package dev.brine.client;

import dev.brine.client.ReadThroughCache.Loader;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;

/**
 * The options of a {@link ReadThroughCache}. A bad option gets an {@link IllegalArgumentException}
 * at once. Not thread-safe.
 *
 * <p>An entry's age is told by its server's clock, in whole seconds, and durations are rounded up
 * to those. No entry lives longer than 30 days.
 *
 * <p>Later releases may add methods: this interface is for calling and mocking.
 *
 * @param <V> the type of the values
 */
public interface ReadThroughBuilder<V> {

  /**
   * Reloads an entry in the background when it is read at this age or later, which must be less
   * than the TTL. Readers get the old value meanwhile. If the loader fails, that is logged, the
   * entry stays until its TTL ends, and the next read tries again. Off by default.
   */
  ReadThroughBuilder<V> refreshAfterWrite(Duration age);

  /** Sets how long "not found" is cached, which may be zero. The default is the TTL. */
  ReadThroughBuilder<V> notFoundTtl(Duration ttl);

  /**
   * Keeps an entry this long past its TTL, to return if the loader fails. An entry that was
   * invalidated is never returned. Off by default.
   */
  ReadThroughBuilder<V> staleIfError(Duration grace);

  /**
   * Loads the misses of {@link ReadThroughCache#getAll} together. A key that it leaves out is not
   * found, and one that it adds is ignored.
   */
  ReadThroughBuilder<V> bulkLoader(Loader<Set<String>, Map<String, V>> loader);

  /** Runs refreshes on {@code executor}. The default is the common fork-join pool. */
  ReadThroughBuilder<V> executor(Executor executor);

  /** Returns the cache. The loader runs on the calling thread, but for refreshes. */
  ReadThroughCache<V> build(Loader<String, ? extends V> loader);
}
