package dev.brine.client;

import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/**
 * The operations of {@link Cache} as futures. No call blocks. A bad argument throws at once, and
 * every other failure completes the future. Values are copied before the call returns.
 *
 * <p>Futures complete on an I/O thread unless the client has a {@linkplain
 * BrineClientBuilder#callbackExecutor callback executor}, and functions, loaders and decoding run
 * there too. They must not block. The client logs a warning with a stack trace when one does, and
 * waiting there for one of its futures throws {@link IllegalStateException}.
 *
 * <p>While a callback stalls an I/O thread, blocking calls still time out. Futures time out on up
 * to 32 spare threads, where their callbacks then run under the same rules. Each callback that
 * blocks there delays the other futures' timeouts by 100 ms, and while all 32 are held those
 * timeouts wait.
 *
 * <p>One thread's requests to one node are sent in the order of the calls. A later call may
 * overtake the rest of one that takes several requests: {@code update}, {@code getOrLoad}, {@code
 * incrOrAdd}, {@code setAll} or {@code deleteAll}.
 *
 * <p>Later releases may add methods: this interface is for calling and mocking.
 *
 * @param <V> the type of the values
 */
public interface AsyncCache<V> {

  /** See {@link Cache#get}. */
  CompletableFuture<Optional<V>> get(String key);

  /** See {@link Cache#getAll}. */
  CompletableFuture<PartialResult<V>> getAll(Collection<String> keys);

  /** See {@link Cache#getWithCas}. */
  CompletableFuture<Optional<CasValue<V>>> getWithCas(String key);

  /** See {@link Cache#getAndTouch}. */
  CompletableFuture<Optional<V>> getAndTouch(String key, Duration ttl);

  /** See {@link Cache#set}. */
  CompletableFuture<Void> set(String key, V value, Duration ttl);

  /** See {@link Cache#setAll}. */
  default CompletableFuture<Void> setAll(Map<String, ? extends V> values, Duration ttl) {
    throw LaterMethods.missingFrom(this, "setAll");
  }

  /** See {@link Cache#add}. */
  CompletableFuture<Boolean> add(String key, V value, Duration ttl);

  /** See {@link Cache#replace}. */
  CompletableFuture<Boolean> replace(String key, V value, Duration ttl);

  /** See {@link Cache#append}. */
  CompletableFuture<Boolean> append(String key, V value);

  /** See {@link Cache#prepend}. */
  CompletableFuture<Boolean> prepend(String key, V value);

  /** See {@link Cache#cas}. */
  CompletableFuture<CasResult> cas(String key, V value, Duration ttl, long cas);

  /** See {@link Cache#incr}. */
  CompletableFuture<OptionalLong> incr(String key, long delta);

  /** See {@link Cache#decr}. */
  CompletableFuture<OptionalLong> decr(String key, long delta);

  /** See {@link Cache#incrOrAdd}. */
  default CompletableFuture<Long> incrOrAdd(String key, long delta, long initial, Duration ttl) {
    throw LaterMethods.missingFrom(this, "incrOrAdd");
  }

  /** See {@link Cache#touch}. */
  CompletableFuture<Boolean> touch(String key, Duration ttl);

  /** See {@link Cache#delete}. */
  CompletableFuture<Boolean> delete(String key);

  /** See {@link Cache#deleteAll}. */
  default CompletableFuture<Void> deleteAll(Collection<String> keys) {
    throw LaterMethods.missingFrom(this, "deleteAll");
  }

  /** See {@link Cache#update(String, Duration, Function)}. */
  CompletableFuture<V> update(
      String key, Duration ttl, Function<Optional<V>, ? extends V> function);

  /** See {@link Cache#update(String, Function)}. */
  CompletableFuture<V> update(String key, Function<Optional<V>, ? extends V> function);

  /** See {@link Cache#getOrLoad}. The loader starts its work and returns without waiting. */
  CompletableFuture<V> getOrLoad(
      String key,
      Duration ttl,
      Function<? super String, ? extends CompletionStage<? extends V>> loader);

  /** See {@link Cache#markStale}. */
  CompletableFuture<Boolean> markStale(String key);
}
