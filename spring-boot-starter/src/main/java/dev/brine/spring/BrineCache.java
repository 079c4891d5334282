package dev.brine.spring;

import dev.brine.client.BrineException;
import dev.brine.client.ReadThroughCache;
import dev.brine.spring.TypedCodec.Value;
import java.lang.System.Logger.Level;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;

/** Spring's view of one read-through cache, for any caller or for one annotated method. */
final class BrineCache implements Cache {
  private static final System.Logger LOG = System.getLogger("dev.brine.spring");

  private final Shared shared;
  private final ResolvableType declared;

  /** Whether a put only follows a miss, so that its failure leaves no outdated value behind. */
  private final boolean fillsMisses;

  /** What all views of one cache have in common. */
  record Shared(
      String name,
      ReadThroughCache<Value> entries,
      TypedCodec codec,
      Executor blockingCalls,
      Counts counts) {}

  record Counts(LongAdder hits, LongAdder misses, LongAdder puts, AtomicBoolean fillFailed) {
    Counts() {
      this(new LongAdder(), new LongAdder(), new LongAdder(), new AtomicBoolean());
    }
  }

  BrineCache(Shared shared, ResolvableType declared, boolean fillsMisses) {
    this.shared = shared;
    this.declared = declared;
    this.fillsMisses = fillsMisses;
    shared.codec().allow(declared);
  }

  BrineCache forMethod(ResolvableType valueType, boolean onlyFillsMisses) {
    return new BrineCache(shared, valueType, onlyFillsMisses);
  }

  Counts counts() {
    return shared.counts();
  }

  @Override
  public String getName() {
    return shared.name();
  }

  @Override
  public Object getNativeCache() {
    return shared.entries();
  }

  @Override
  public @Nullable ValueWrapper get(Object key) {
    Optional<Value> found = shared.entries().getIfPresent(KeyText.of(key));
    (found.isPresent() ? counts().hits() : counts().misses()).increment();
    return found.map(value -> new SimpleValueWrapper(value.content())).orElse(null);
  }

  @Override
  @SuppressWarnings("unchecked") // Checked wherever a type is given.
  public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
    Class<?> wanted = type == null ? Object.class : ClassUtils.resolvePrimitiveIfNecessary(type);
    shared.codec().allow(ResolvableType.forClass(wanted));
    ValueWrapper found = get(key);
    Object value = found == null ? null : found.get();
    if (value != null && !wanted.isInstance(value)) {
      throw new IllegalStateException(
          "The cached value is a %s, not a %s."
              .formatted(value.getClass().getName(), wanted.getName()));
    }
    return (T) value;
  }

  @Override
  @SuppressWarnings("unchecked") // Spring's contract: a key's value has its loader's type.
  public <T> @Nullable T get(Object key, Callable<T> valueLoader) {
    var loaded = new AtomicBoolean();
    Optional<Value> value =
        shared
            .entries()
            .get(
                KeyText.of(key),
                missed -> {
                  loaded.set(true);
                  counts().misses().increment();
                  try {
                    return new Value(valueLoader.call(), declared);
                  } catch (Exception e) {
                    throw new ValueRetrievalException(key, valueLoader, e);
                  }
                });
    (loaded.get() ? counts().puts() : counts().hits()).increment();
    return (T) value.map(Value::content).orElse(null);
  }

  @Override
  public CompletableFuture<?> retrieve(Object key) {
    return CompletableFuture.supplyAsync(() -> get(key), shared.blockingCalls());
  }

  @Override
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> valueLoader) {
    return CompletableFuture.supplyAsync(
        () -> {
          try {
            return get(key, () -> valueLoader.get().join());
          } catch (ValueRetrievalException e) {
            throw e.getCause() instanceof CompletionException failure
                ? failure
                : new CompletionException(e.getCause());
          }
        },
        shared.blockingCalls());
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    try {
      shared.entries().put(KeyText.of(key), new Value(value, declared));
      counts().puts().increment();
    } catch (BrineException e) {
      if (!fillsMisses) {
        throw e;
      }
      Level level = counts().fillFailed().getAndSet(true) ? Level.DEBUG : Level.WARNING;
      LOG.log(level, "A result was not stored in " + getName(), e);
    }
  }

  @Override
  public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
    var absent = new AtomicBoolean();
    Object current =
        get(
            key,
            () -> {
              absent.set(true);
              return value;
            });
    return absent.get() ? null : new SimpleValueWrapper(current);
  }

  @Override
  public void evict(Object key) {
    shared.entries().invalidate(KeyText.of(key));
  }

  @Override
  public void clear() {
    shared.entries().invalidateAll();
  }
}
