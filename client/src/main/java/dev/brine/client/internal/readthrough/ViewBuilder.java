package dev.brine.client.internal.readthrough;

import static java.util.Objects.requireNonNull;

import dev.brine.client.Codec;
import dev.brine.client.ReadThroughBuilder;
import dev.brine.client.ReadThroughCache;
import dev.brine.client.ReadThroughCache.Loader;
import dev.brine.client.internal.command.Coder;
import dev.brine.client.internal.command.Sender;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import org.jspecify.annotations.Nullable;

/** Checks a view's options and puts its parts together. */
public final class ViewBuilder<V> implements ReadThroughBuilder<V> {
  private final Sender sender;
  private final String name;
  private final EntryKeys keys;
  private final Coder<V> coder;
  private final int ttlSeconds;
  private int notFoundSeconds;
  private int refreshSeconds = Ages.LONGEST;
  private int graceSeconds;
  private @Nullable Loader<Set<String>, Map<String, V>> bulkLoader;
  private Executor executor = ForkJoinPool.commonPool();

  public ViewBuilder(Sender sender, String namespace, Codec<V> codec, Duration ttl) {
    this.sender = sender;
    this.name = namespace;
    this.keys = new EntryKeys(namespace);
    this.coder = new Coder<>(codec);
    this.ttlSeconds = Ages.seconds("ttl", Sender.checkedTimeout("ttl", ttl));
    this.notFoundSeconds = ttlSeconds;
  }

  @Override
  public ReadThroughBuilder<V> refreshAfterWrite(Duration age) {
    int seconds = Ages.seconds("refreshAfterWrite", age);
    if (seconds == 0 || seconds >= ttlSeconds) {
      throw new IllegalArgumentException(
          "refreshAfterWrite is %d s, and must be positive and less than the TTL of %d s."
              .formatted(seconds, ttlSeconds));
    }
    refreshSeconds = seconds;
    return this;
  }

  @Override
  public ReadThroughBuilder<V> notFoundTtl(Duration ttl) {
    notFoundSeconds = Ages.seconds("notFoundTtl", ttl);
    return this;
  }

  @Override
  public ReadThroughBuilder<V> staleIfError(Duration grace) {
    graceSeconds = Ages.seconds("staleIfError", grace);
    return this;
  }

  @Override
  public ReadThroughBuilder<V> bulkLoader(Loader<Set<String>, Map<String, V>> loader) {
    bulkLoader = requireNonNull(loader, "loader");
    return this;
  }

  @Override
  public ReadThroughBuilder<V> executor(Executor executor) {
    this.executor = requireNonNull(executor, "executor");
    return this;
  }

  @Override
  public ReadThroughCache<V> build(Loader<String, ? extends V> loader) {
    var ages = new Ages(ttlSeconds, notFoundSeconds, refreshSeconds, graceSeconds);
    var namespace = new Namespace(sender, name, keys, ages);
    var loading = new Loading<>(namespace, ages, coder, executor);
    return new ReadThroughView<>(
        namespace, ages, coder, loading, requireNonNull(loader, "loader"), bulkLoader);
  }
}
