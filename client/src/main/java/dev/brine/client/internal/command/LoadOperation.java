package dev.brine.client.internal.command;

import static java.util.Objects.requireNonNull;

import dev.brine.client.Codec;
import dev.brine.client.internal.command.LeaseWait.Holder;
import dev.brine.client.internal.command.MetaRequests.Item;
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
  private final Sender sender;
  private final Codec<V> codec;
  private final Executor callerCode;
  private final String key;
  private final byte[] keyBytes;
  private final Duration ttl;
  private final Function<? super String, ? extends CompletionStage<? extends V>> loader;
  private final Node node;
  private final CompletableFuture<V> result;
  private final LeaseWait leaseWait;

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
    this.leaseWait = new LeaseWait(sender, node);
  }

  public CompletableFuture<V> start() {
    read();
    return result;
  }

  private void read() {
    if (!result.isDone()) {
      Futures.whenDone(
          sender.send(node, MetaRequests.get(keyBytes)), callerCode, result, this::decide);
    }
  }

  private void decide(Optional<Item> seen) {
    if (seen.isEmpty() || seen.get().stale()) {
      claim(seen);
      return;
    }
    Item item = seen.get();
    if (!item.isLease()) {
      result.complete(codec.decode(item.data()));
      return;
    }
    Holder holder = leaseWait.holderOf(item);
    Optional<byte[]> old = Lease.staleValueOf(item);
    if (holder == Holder.GONE) {
      claim(seen);
    } else if (holder == Holder.TRUSTED && old.isPresent()) {
      result.complete(codec.decode(old.get()));
    } else {
      // In doubt the old value is held back, or no caller would stay to find the holder gone.
      leaseWait.pollLater(this::read);
    }
  }

  private void claim(Optional<Item> seen) {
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
            leaseWait.pollLater(this::read);
          } else if (!taken.getAndSet(true)) {
            load(lease);
          }
        });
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
