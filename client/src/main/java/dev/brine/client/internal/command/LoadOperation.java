package dev.brine.client.internal.command;

import static java.util.Objects.requireNonNull;

import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.client.internal.command.Lookup.Outcome;
import dev.brine.client.internal.net.Node;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;

/** One call of {@code getOrLoad}: a {@link Lookup}, and the loader if that wins the lease. */
@SuppressWarnings("FutureReturnValueIgnored") // Every outcome is passed to the result.
public final class LoadOperation<V> {
  private static final CompletableFuture<Lookup.Policy> UNTIL_MARKED_STALE =
      CompletableFuture.completedFuture(
          new Lookup.Policy() {
            @Override
            public boolean accepts(Encoded value) {
              return true;
            }

            @Override
            public boolean needsReload(Item item) {
              return item.stale();
            }

            @Override
            public long servableSeconds(Item item) {
              return Long.MAX_VALUE;
            }
          });

  private final Coder<V> coder;
  private final Executor callerCode;
  private final String key;
  private final Duration ttl;
  private final Function<? super String, ? extends CompletionStage<? extends V>> loader;
  private final CompletableFuture<V> result;
  private final Lookup lookup;

  /** The loader and the codec run on {@code callerCode}. */
  public LoadOperation(
      Sender sender,
      Coder<V> coder,
      Executor callerCode,
      String key,
      Duration ttl,
      Function<? super String, ? extends CompletionStage<? extends V>> loader) {
    byte[] keyBytes = Keys.encode(key);
    Node node = sender.cluster().nodeOf(keyBytes);
    this.coder = coder;
    this.callerCode = callerCode;
    this.key = key;
    this.ttl = requireNonNull(ttl, "ttl");
    this.loader = requireNonNull(loader, "loader");
    this.result = sender.cluster().newLongOperation(node);
    this.lookup = new Lookup(sender, node, keyBytes, Lookup.Mode.CLAIM_OR_WAIT, UNTIL_MARKED_STALE);
  }

  public CompletableFuture<V> start() {
    // The outcome is acted on or given up, whichever is first. Giving up is no step on callerCode,
    // because an interrupted caller runs no more steps.
    var taken = new AtomicBoolean();
    result.whenComplete(
        (value, error) -> {
          if (!taken.getAndSet(true)) {
            lookup.abandon();
          }
        });
    Futures.whenDone(
        lookup.start(),
        callerCode,
        result,
        outcome -> {
          if (!taken.getAndSet(true)) {
            actOn(outcome);
          }
        });
    return result;
  }

  private void actOn(Outcome outcome) {
    if (outcome instanceof Lookup.Found found) {
      result.complete(coder.decode(found.value()));
    } else if (outcome instanceof Lookup.Failed failed) {
      result.completeExceptionally(failed.cause());
    } else {
      load(((Lookup.Granted) outcome).load());
    }
  }

  private void load(Load load) {
    var loaded = new CompletableFuture<V>();
    loaded.exceptionally(
        error -> {
          load.fail(error).thenRun(() -> result.completeExceptionally(error));
          return null;
        });
    try {
      CompletionStage<? extends V> stage = Load.run(List.of(load), () -> loader.apply(key));
      Futures.whenDone(stage, callerCode, loaded, value -> store(load, value));
    } catch (Throwable thrown) {
      loaded.completeExceptionally(thrown);
    }
  }

  private void store(Load load, V value) {
    Encoded encoded = coder.encode(requireNonNull(value, "The loader returned null."));
    load.succeed(encoded, ttl).thenRun(() -> result.complete(value));
  }
}
