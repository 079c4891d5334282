package dev.brine.spring;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.support.AopUtils;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;

/**
 * Tells each Brine cache which method it serves, and so which type to read. Leaves others alone.
 */
final class TypingCacheResolver implements CacheResolver {
  private final CacheResolver original;
  private final Map<Use, BrineCache> views = new ConcurrentHashMap<>();

  private record Use(BrineCache cache, Method method, Class<?> target, boolean fillsMisses) {}

  private TypingCacheResolver(CacheResolver original) {
    this.original = original;
  }

  /**
   * Wraps the resolver that Spring chose. A CachingConfigurer would clash with the application's.
   */
  static void install(CacheAspectSupport aspect) {
    // This makes the choice, if Spring has not got to it yet. Calling it twice is harmless.
    aspect.afterSingletonsInstantiated();
    aspect.setCacheResolver(new TypingCacheResolver(requireNonNull(aspect.getCacheResolver())));
  }

  @Override
  public Collection<? extends Cache> resolveCaches(CacheOperationInvocationContext<?> context) {
    Collection<? extends Cache> caches = original.resolveCaches(context);
    if (context.getOperation() instanceof CacheEvictOperation) {
      return caches;
    }
    return caches.stream()
        .map(cache -> cache instanceof BrineCache ours ? viewOf(ours, context) : cache)
        .toList();
  }

  private Cache viewOf(BrineCache cache, CacheOperationInvocationContext<?> context) {
    Class<?> target = AopProxyUtils.ultimateTargetClass(context.getTarget());
    boolean fillsMisses = context.getOperation() instanceof CacheableOperation;
    return views.computeIfAbsent(
        new Use(cache, context.getMethod(), target, fillsMisses),
        use -> {
          Method method = AopUtils.getMostSpecificMethod(use.method(), target);
          return cache.forMethod(ValueTypes.cachedFor(method, target), fillsMisses);
        });
  }
}
