package dev.brine.client.internal;

import static java.util.Objects.requireNonNull;

import dev.brine.client.AsyncCache;
import dev.brine.client.CasResult;
import dev.brine.client.CasValue;
import dev.brine.client.Codec;
import dev.brine.client.PartialResult;
import dev.brine.client.internal.command.Coder;
import dev.brine.client.internal.command.Futures;
import dev.brine.client.internal.command.KeyCommands;
import dev.brine.client.internal.command.LoadOperation;
import dev.brine.client.internal.command.MultiGet;
import dev.brine.client.internal.command.Sender;
import dev.brine.client.internal.command.UpdateOperation;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Returns each operation's future, completed on the callback executor if there is one. */
class FutureCache<V> implements AsyncCache<V> {
  private final Sender sender;
  final KeyCommands commands;
  private final Coder<V> coder;
  private final boolean inPlace;
  private final Executor callerCode;

  FutureCache(Sender sender, Codec<V> codec, @Nullable Executor callbacks) {
    this.sender = sender.forFutures();
    this.commands = new KeyCommands(this.sender);
    this.coder = new Coder<>(codec);
    this.inPlace = callbacks == null;
    this.callerCode = callbacks == null ? Futures.IN_PLACE : task -> executeOrRun(callbacks, task);
  }

  @Override
  public CompletableFuture<Optional<V>> get(String key) {
    return decode(commands.get(key), coder::value);
  }

  @Override
  public CompletableFuture<PartialResult<V>> getAll(Collection<String> keys) {
    return decode(MultiGet.start(sender, keys), coder::values);
  }

  @Override
  public CompletableFuture<Optional<CasValue<V>>> getWithCas(String key) {
    return decode(commands.getWithCas(key), coder::casValue);
  }

  @Override
  public CompletableFuture<Optional<V>> getAndTouch(String key, Duration ttl) {
    return decode(commands.getAndTouch(key, ttl), coder::value);
  }

  @Override
  public CompletableFuture<Void> set(String key, V value, Duration ttl) {
    return deliver(commands.set(key, coder.encode(value), ttl));
  }

  @Override
  public CompletableFuture<Void> setAll(Map<String, ? extends V> values, Duration ttl) {
    return deliver(commands.setAll(coder.encodeAll(values), ttl));
  }

  @Override
  public CompletableFuture<Boolean> add(String key, V value, Duration ttl) {
    return deliver(commands.add(key, coder.encode(value), ttl));
  }

  @Override
  public CompletableFuture<Boolean> replace(String key, V value, Duration ttl) {
    return deliver(commands.replace(key, coder.encode(value), ttl));
  }

  @Override
  public CompletableFuture<Boolean> append(String key, V value) {
    return deliver(commands.append(key, coder.encodePart(value)));
  }

  @Override
  public CompletableFuture<Boolean> prepend(String key, V value) {
    return deliver(commands.prepend(key, coder.encodePart(value)));
  }

  @Override
  public CompletableFuture<CasResult> cas(String key, V value, Duration ttl, long cas) {
    return deliver(commands.cas(key, coder.encode(value), ttl, cas));
  }

  @Override
  public CompletableFuture<OptionalLong> incr(String key, long delta) {
    return deliver(commands.incr(key, delta));
  }

  @Override
  public CompletableFuture<OptionalLong> decr(String key, long delta) {
    return deliver(commands.decr(key, delta));
  }

  @Override
  public CompletableFuture<Long> incrOrAdd(String key, long delta, long initial, Duration ttl) {
    return deliver(commands.incrOrAdd(key, delta, initial, ttl));
  }

  @Override
  public CompletableFuture<Boolean> touch(String key, Duration ttl) {
    return deliver(commands.touch(key, ttl));
  }

  @Override
  public CompletableFuture<Boolean> delete(String key) {
    return deliver(commands.delete(key));
  }

  @Override
  public CompletableFuture<Void> deleteAll(Collection<String> keys) {
    return deliver(commands.deleteAll(keys));
  }

  @Override
  public CompletableFuture<Boolean> markStale(String key) {
    return deliver(commands.markStale(key));
  }

  @Override
  public CompletableFuture<V> update(
      String key, Duration ttl, Function<Optional<V>, ? extends V> function) {
    requireNonNull(ttl, "ttl");
    return deliver(new UpdateOperation<>(sender, coder, callerCode, key, ttl, function).start());
  }

  @Override
  public CompletableFuture<V> update(String key, Function<Optional<V>, ? extends V> function) {
    return deliver(new UpdateOperation<>(sender, coder, callerCode, key, null, function).start());
  }

  @Override
  public CompletableFuture<V> getOrLoad(
      String key,
      Duration ttl,
      Function<? super String, ? extends CompletionStage<? extends V>> loader) {
    return deliver(new LoadOperation<>(sender, coder, callerCode, key, ttl, loader).start());
  }

  final <T> CompletableFuture<T> deliver(CompletableFuture<T> result) {
    return inPlace ? result : Futures.map(result, callerCode, Function.identity());
  }

  private <A, B> CompletableFuture<B> decode(CompletableFuture<A> result, Function<A, B> decoding) {
    return Futures.map(result, callerCode, decoding);
  }

  /** A refused task still has to run, or its future would never complete. */
  private static void executeOrRun(Executor executor, Runnable task) {
    try {
      executor.execute(task);
    } catch (RejectedExecutionException e) {
      task.run();
    }
  }
}
