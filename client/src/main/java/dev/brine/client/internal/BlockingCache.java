package dev.brine.client.internal;

import static dev.brine.client.internal.Blocking.await;
import static java.util.Objects.requireNonNull;

import dev.brine.client.AsyncCache;
import dev.brine.client.Cache;
import dev.brine.client.CasResult;
import dev.brine.client.CasValue;
import dev.brine.client.Codec;
import dev.brine.client.PartialResult;
import dev.brine.client.internal.command.Coder;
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
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Waits for each operation. Codecs, functions and loaders run on the calling thread. */
class BlockingCache<V> implements Cache<V> {
  private final Sender sender;
  private final KeyCommands commands;
  private final Coder<V> coder;
  private final @Nullable Executor callbacks;
  private final AsyncCache<V> async;

  BlockingCache(Sender sender, Codec<V> codec, @Nullable Executor callbacks) {
    this(sender, codec, callbacks, new FutureCache<>(sender, codec, callbacks));
  }

  BlockingCache(Sender sender, Codec<V> codec, @Nullable Executor callbacks, AsyncCache<V> async) {
    this.sender = sender;
    this.commands = new KeyCommands(sender);
    this.coder = new Coder<>(codec);
    this.callbacks = callbacks;
    this.async = async;
  }

  @Override
  public Optional<V> get(String key) {
    return coder.value(await(() -> commands.get(key)));
  }

  @Override
  public PartialResult<V> getAll(Collection<String> keys) {
    return coder.values(await(() -> MultiGet.start(sender, keys)));
  }

  @Override
  public Optional<CasValue<V>> getWithCas(String key) {
    return coder.casValue(await(() -> commands.getWithCas(key)));
  }

  @Override
  public Optional<V> getAndTouch(String key, Duration ttl) {
    return coder.value(await(() -> commands.getAndTouch(key, ttl)));
  }

  @Override
  public void set(String key, V value, Duration ttl) {
    await(() -> commands.set(key, coder.encode(value), ttl));
  }

  @Override
  public void setAll(Map<String, ? extends V> values, Duration ttl) {
    await(() -> commands.setAll(coder.encodeAll(values), ttl));
  }

  @Override
  public boolean add(String key, V value, Duration ttl) {
    return await(() -> commands.add(key, coder.encode(value), ttl));
  }

  @Override
  public boolean replace(String key, V value, Duration ttl) {
    return await(() -> commands.replace(key, coder.encode(value), ttl));
  }

  @Override
  public boolean append(String key, V value) {
    return await(() -> commands.append(key, coder.encodePart(value)));
  }

  @Override
  public boolean prepend(String key, V value) {
    return await(() -> commands.prepend(key, coder.encodePart(value)));
  }

  @Override
  public CasResult cas(String key, V value, Duration ttl, long cas) {
    return await(() -> commands.cas(key, coder.encode(value), ttl, cas));
  }

  @Override
  public OptionalLong incr(String key, long delta) {
    return await(() -> commands.incr(key, delta));
  }

  @Override
  public OptionalLong decr(String key, long delta) {
    return await(() -> commands.decr(key, delta));
  }

  @Override
  public long incrOrAdd(String key, long delta, long initial, Duration ttl) {
    return await(() -> commands.incrOrAdd(key, delta, initial, ttl));
  }

  @Override
  public boolean touch(String key, Duration ttl) {
    return await(() -> commands.touch(key, ttl));
  }

  @Override
  public boolean delete(String key) {
    return await(() -> commands.delete(key));
  }

  @Override
  public void deleteAll(Collection<String> keys) {
    await(() -> commands.deleteAll(keys));
  }

  @Override
  public boolean markStale(String key) {
    return await(() -> commands.markStale(key));
  }

  @Override
  public V update(String key, Duration ttl, Function<Optional<V>, ? extends V> function) {
    requireNonNull(ttl, "ttl");
    return Blocking.awaitRunningSteps(
        here -> new UpdateOperation<>(sender, coder, here, key, ttl, function).start());
  }

  @Override
  public V update(String key, Function<Optional<V>, ? extends V> function) {
    return Blocking.awaitRunningSteps(
        here -> new UpdateOperation<>(sender, coder, here, key, null, function).start());
  }

  @Override
  public V getOrLoad(String key, Duration ttl, Function<? super String, ? extends V> loader) {
    requireNonNull(loader, "loader");
    Function<String, CompletionStage<V>> staged =
        missed -> CompletableFuture.completedFuture(loader.apply(missed));
    return Blocking.awaitRunningSteps(
        here -> new LoadOperation<>(sender, coder, here, key, ttl, staged).start());
  }

  @Override
  public Cache<V> withTimeout(Duration timeout) {
    return new BlockingCache<>(sender.withTimeout(timeout), coder.codec(), callbacks);
  }

  @Override
  public AsyncCache<V> async() {
    return async;
  }
}
