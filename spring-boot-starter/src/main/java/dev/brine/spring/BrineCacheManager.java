package dev.brine.spring;

import dev.brine.client.BrineClient;
import dev.brine.client.ReadThroughCache;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.function.Function;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/**
 * Makes each cache when it is first asked for. The starter supplies one, unless the application has
 * a cache manager of its own, beside which it may then declare this one.
 */
public final class BrineCacheManager implements CacheManager {
  private final BrineClient client;
  private final CacheFormat format;
  private final String prefix;
  private final Function<String, Duration> ttlOf;
  private final Map<String, BrineCache> caches = new ConcurrentHashMap<>();

  /** For methods that return futures. Its threads end when idle, so it needs no shutdown. */
  private final Executor blockingCalls;

  /** Guarded by this. */
  private Consumer<BrineCache> observer = cache -> {};

  /**
   * Uses a client, and leaves closing it to the caller.
   *
   * @param prefix goes before each cache's name, to make its namespace
   * @param ttlOf gives the TTL for a cache's name
   */
  public BrineCacheManager(
      BrineClient client, CacheFormat format, String prefix, Function<String, Duration> ttlOf) {
    this.client = client;
    this.format = format;
    this.prefix = prefix;
    this.ttlOf = ttlOf;
    var threads = new CustomizableThreadFactory("brine-cache-");
    threads.setDaemon(true);
    this.blockingCalls = Executors.newCachedThreadPool(threads);
  }

  @Override
  public Cache getCache(String name) {
    BrineCache cache = caches.get(name);
    return cache != null ? cache : create(name);
  }

  @Override
  public Collection<String> getCacheNames() {
    return List.copyOf(caches.keySet());
  }

  /** Shows {@code newObserver} each cache, present or future. */
  synchronized void observe(Consumer<BrineCache> newObserver) {
    observer = newObserver;
    caches.values().forEach(newObserver);
  }

  private synchronized BrineCache create(String name) {
    BrineCache cache = caches.get(name);
    if (cache == null) {
      var codec = new TypedCodec(format);
      // Spring brings a loader with each call, so the cache's own finds nothing.
      ReadThroughCache<TypedCodec.Value> entries =
          client.readThrough(prefix + name, codec, ttlOf.apply(name)).build(key -> null);
      var shared =
          new BrineCache.Shared(name, entries, codec, blockingCalls, new BrineCache.Counts());
      cache = new BrineCache(shared, ValueTypes.ANY, /* fillsMisses= */ false);
      caches.put(name, cache);
      observer.accept(cache);
    }
    return cache;
  }
}
