package dev.brine.client.internal.readthrough;

import static dev.brine.client.internal.Blocking.await;

import dev.brine.client.ReadThroughCache.Loader;
import dev.brine.client.internal.Blocking;
import dev.brine.client.internal.command.Coder;
import dev.brine.client.internal.command.Item;
import dev.brine.client.internal.command.Load;
import dev.brine.client.internal.net.RareWarning;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Runs a view's loader for some misses, and ends their loads with its values or its failure. */
final class Loading<V> {
  private final Namespace namespace;
  private final Ages ages;
  private final Coder<V> coder;
  private final Executor refreshes;
  private final RareWarning failures = new RareWarning();

  /** A key to load. Without a {@code load}, its value is not stored. */
  record Miss<V>(String key, long generation, @Nullable Load load, @Nullable Old<V> old) {}

  /** The entry that a load is to replace. */
  record Old<V>(Item item, Optional<V> value) {}

  Loading(Namespace namespace, Ages ages, Coder<V> coder, Executor refreshes) {
    this.namespace = namespace;
    this.ages = ages;
    this.coder = coder;
    this.refreshes = refreshes;
  }

  /** Returns a result for each key, unless the loader fails and some key has no old value. */
  Map<String, Optional<V>> loadNow(
      List<Miss<V>> misses, Loader<Set<String>, Map<String, V>> loader) {
    var ends = new ArrayList<CompletableFuture<?>>();
    try {
      return load(misses, loader, ends);
    } catch (Throwable failure) {
      misses.forEach(miss -> ends.add(fail(miss, failure)));
      if (failure instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      return oldValues(misses, failure).orElseThrow(() -> Blocking.unchecked(failure));
    } finally {
      awaitUnlessInterrupted(ends);
    }
  }

  void refresh(List<Miss<V>> due, Loader<Set<String>, Map<String, V>> loader) {
    Runnable task =
        () -> {
          try {
            load(due, loader, new ArrayList<>());
          } catch (Throwable failure) {
            failRefresh(due, failure);
          }
        };
    try {
      refreshes.execute(task);
    } catch (RuntimeException refusal) {
      failRefresh(due, refusal);
    }
  }

  private Map<String, Optional<V>> load(
      List<Miss<V>> misses,
      Loader<Set<String>, Map<String, V>> loader,
      List<CompletableFuture<?>> ends)
      throws Exception {
    var keys = new LinkedHashSet<String>();
    misses.forEach(miss -> keys.add(miss.key()));
    List<Load> loads = misses.stream().map(Miss::load).filter(Objects::nonNull).toList();
    Map<String, V> loaded = Load.run(loads, () -> loader.load(Collections.unmodifiableSet(keys)));
    var results = new HashMap<String, Optional<V>>();
    for (Miss<V> miss : misses) {
      Optional<V> value = Optional.ofNullable(loaded == null ? null : loaded.get(miss.key()));
      results.put(miss.key(), value);
      if (miss.load() != null) {
        Entry entry = namespace.newEntry(miss.generation(), value.map(coder::encode));
        ends.add(miss.load().succeed(entry.stored(), entry.lifetime()));
      }
    }
    return results;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Nobody waits for a refresh.
  private void failRefresh(List<Miss<V>> due, Throwable failure) {
    due.forEach(miss -> fail(miss, failure));
    failures.log("A refresh in " + namespace.name() + " failed", failure);
  }

  private CompletableFuture<?> fail(Miss<V> miss, Throwable failure) {
    Load load = miss.load();
    Old<V> old = miss.old();
    if (load == null) {
      return CompletableFuture.completedFuture(null);
    }
    if (old == null) {
      return load.fail(failure);
    }
    var entry = new Entry(old.item().content());
    return load.failAndPutBack(
        failure, entry.stored(), entry.remainder(old.item().secondsLeft()), mayServe(old, failure));
  }

  private Optional<Map<String, Optional<V>>> oldValues(List<Miss<V>> misses, Throwable failure) {
    var values = new HashMap<String, Optional<V>>();
    for (Miss<V> miss : misses) {
      if (miss.old() == null || !mayServe(miss.old(), failure)) {
        return Optional.empty();
      }
      values.put(miss.key(), miss.old().value());
    }
    failures.log("A load in " + namespace.name() + " failed, so an old value is served", failure);
    return Optional.of(values);
  }

  private boolean mayServe(Old<V> old, Throwable failure) {
    return ages.mayServeAfterFailure(old.item())
        && !(failure instanceof Error)
        && !Load.isInterruption(failure);
  }

  /** The wait lets the caller's next read, through any client, find what was stored. */
  private static void awaitUnlessInterrupted(List<CompletableFuture<?>> ends) {
    try {
      await(() -> CompletableFuture.allOf(ends.toArray(CompletableFuture<?>[]::new)));
    } catch (CancellationException e) {
      // The result is in hand, and the thread keeps its interrupt.
    }
  }
}
