package dev.brine.client.internal.command;

import static java.util.Objects.requireNonNull;

import dev.brine.client.Codec;
import dev.brine.client.OperationTimeoutException;
import dev.brine.client.internal.command.MetaRequests.Item;
import dev.brine.client.internal.net.Backoff;
import dev.brine.client.internal.net.Cluster;
import dev.brine.client.internal.net.Node;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;

/**
 * One call of {@code getOrLoad}. It reads the key, and then:
 *
 * <pre>
 * a fresh value              returns it
 * nothing, or a stale value  claims a {@link Lease} and loads; if another was first, reads again
 * another's lease            returns the old value in it, or else waits and reads again
 * </pre>
 *
 * Calls in one process share nothing but the server. One that joined another's load could get a
 * value from before its own write.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Every outcome is passed to the result.
public final class LoadOperation<V> {
  private static final Backoff POLLING = new Backoff(Duration.ofMillis(4), Duration.ofMillis(100));

  /** A lease, and a second for a server's clock to round it up. */
  private static final long LONGEST_LEASE_SECONDS = Lease.SECONDS + 1;

  private final Sender sender;
  private final Codec<V> codec;
  private final Executor callerCode;
  private final String key;
  private final byte[] keyBytes;
  private final Duration ttl;
  private final Function<? super String, ? extends CompletionStage<? extends V>> loader;
  private final Node node;
  private final CompletableFuture<V> result;
  private final long startNanos = System.nanoTime();

  /** The loader and the codec run on {@code callerCode}. */
  public LoadOperation(
      Sender sender,
      Codec<V> codec,
      Executor callerCode,
      String key,
      Duration ttl,
      Function<? super String, ? extends CompletionStage<? extends V>> loader) {
    this.sender = sender;
    this.codec = codec;
    this.callerCode = callerCode;
    this.key = key;
    this.keyBytes = Keys.encode(key);
    this.ttl = requireNonNull(ttl, "ttl");
    this.loader = requireNonNull(loader, "loader");
    this.node = sender.cluster().nodeOf(keyBytes);
    this.result = sender.cluster().newLongOperation(node);
  }

  public CompletableFuture<V> start() {
    read(0);
    return result;
  }

  private void read(int retries) {
    if (!result.isDone()) {
      Futures.whenDone(
          sender.send(node, MetaRequests.get(keyBytes)),
          callerCode,
          result,
          seen -> decide(seen, retries));
    }
  }

  private void decide(Optional<Item> seen, int retries) {
    if (seen.isEmpty() || seen.get().stale() || isOverlongLease(seen.get())) {
      claim(seen, retries);
      return;
    }
    Item item = seen.get();
    Optional<byte[]> value = item.isLease() ? Lease.staleValueOf(item) : Optional.of(item.data());
    if (value.isPresent()) {
      result.complete(codec.decode(value.get()));
    } else {
      readLater(retries);
    }
  }

  /** A touch can prolong a lease, and other clients choose their own lengths. */
  private static boolean isOverlongLease(Item item) {
    return item.isLease() && (item.secondsLeft() < 0 || item.secondsLeft() > LONGEST_LEASE_SECONDS);
  }

  private void claim(Optional<Item> seen, int retries) {
    var lease = new Lease(sender, node, keyBytes, seen.flatMap(Lease::staleValueOf));
    CompletableFuture<Boolean> claimed = lease.claim(seen);
    // The lease goes to the loader or is released, whichever is first. The release is no step on
    // callerCode, because an interrupted caller runs no more steps.
    var taken = new AtomicBoolean();
    result.whenComplete(
        (value, error) -> {
          if (!taken.getAndSet(true)) {
            lease.release();
          }
        });
    Futures.whenDone(
        claimed,
        callerCode,
        result,
        won -> {
          if (!won) {
            readLater(retries);
          } else if (!taken.getAndSet(true)) {
            load(lease);
          }
        });
  }

  private void readLater(int retries) {
    // Long enough to take over from a loader that used up the load timeout.
    Duration patience = sender.loadTimeout().plusSeconds(LONGEST_LEASE_SECONDS);
    if (System.nanoTime() - startNanos > patience.toNanos()) {
      String problem = "other callers' loaders gave no value within " + patience.toMillis() + " ms";
      throw new OperationTimeoutException(node.name(), problem, false);
    }
    sender.cluster().schedule(node, POLLING.delayNanos(retries), () -> read(retries + 1));
  }

  private void load(Lease lease) {
    lease.keepAlive();
    var loaded = new CompletableFuture<V>();
    loaded.exceptionally(
        error -> {
          lease.release().whenComplete((released, ignored) -> result.completeExceptionally(error));
          return null;
        });
    try {
      Futures.whenDone(loader.apply(key), callerCode, loaded, value -> store(lease, value));
    } catch (Throwable thrown) {
      loaded.completeExceptionally(thrown);
    }
  }

  /** The caller gets the loaded value even if the cache will not take it. */
  private void store(Lease lease, V value) {
    byte[] bytes = codec.encode(requireNonNull(value, "The loader returned null."));
    lease
        .fill(bytes, ttl)
        .whenComplete(
            (stored, error) -> {
              if (error != null) {
                String problem = Futures.unwrap(error).getMessage();
                Cluster.LOG.log(Level.WARNING, "A loaded value was not stored: {0}", problem);
                lease.release();
              }
              result.complete(value);
            });
  }
}
