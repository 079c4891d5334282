package dev.brine.client.internal.command;

import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.client.internal.command.Lookup.Failed;
import dev.brine.client.internal.command.Lookup.Found;
import dev.brine.client.internal.command.Lookup.Outcome;
import dev.brine.client.internal.net.Cluster;
import dev.brine.client.internal.net.Node;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One load under a lease, and its outcome for this client's callers who wait. The first of the four
 * ways to end it counts. The futures that they return tell when the server has answered.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A lease that is not released expires.
public final class Load {
  private static final int MAX_CAUSES = 16;

  private final Sender sender;
  private final Node node;
  private final Lease lease;
  private final long startNanos = System.nanoTime();
  private final AtomicBoolean ending = new AtomicBoolean();

  /** Completes when the server has answered the last write, and fails if the client closes. */
  private final CompletableFuture<Void> answered;

  /** Set before the last write. It stays empty if those who wait must load for themselves. */
  private volatile Optional<Outcome> outcome = Optional.empty();

  private volatile @Nullable Thread runner;

  private Load(Sender sender, Node node, Lease lease) {
    this.sender = sender;
    this.node = node;
    this.lease = lease;
    this.answered = sender.cluster().newLongOperation(node);
  }

  static Load start(Sender sender, Node node, byte[] key, Lease lease) {
    var load = new Load(sender, node, lease);
    sender.loads().add(node, key, load);
    lease.keepAlive();
    return load;
  }

  /** Runs the loader of some loads on this thread, so that a wait for one of them is noticed. */
  public static <T> T run(List<Load> loads, Callable<T> loader) throws Exception {
    loads.forEach(load -> load.runner = Thread.currentThread());
    try {
      return loader.call();
    } finally {
      loads.forEach(load -> load.runner = null);
    }
  }

  /** Stores the value. Those who wait get it even if the cache will not take it. */
  public CompletableFuture<?> succeed(Encoded value, Duration ttl) {
    return end(() -> fill(value, ttl), Optional.of(new Found(copy(value))), null);
  }

  public CompletableFuture<?> fail(Throwable cause) {
    return end(lease::release, shared(new Failed(cause), cause), cause);
  }

  /** Fails, and stores the old value again. Those who wait get it if {@code serve} is set. */
  public CompletableFuture<?> failAndPutBack(
      Throwable cause, Encoded old, Duration ttl, boolean serve) {
    Outcome forOthers = serve ? new Found(copy(old)) : new Failed(cause);
    return end(() -> fill(old, ttl), shared(forOthers, cause), cause);
  }

  /** Gives up, which lets the next caller load. */
  public void abandon() {
    end(lease::release, Optional.empty(), new CancellationException("The load was given up."));
  }

  /** Returns whether a loader failed because its own caller left, which concerns nobody else. */
  public static boolean isInterruption(Throwable failure) {
    Throwable cause = failure;
    for (int depth = 0; cause != null && depth < MAX_CAUSES; depth++) {
      if (cause instanceof InterruptedException || cause instanceof CancellationException) {
        return true;
      }
      cause = cause.getCause();
    }
    return Thread.currentThread().isInterrupted();
  }

  private static Optional<Outcome> shared(Outcome outcome, Throwable cause) {
    return isInterruption(cause) ? Optional.empty() : Optional.of(outcome);
  }

  private CompletableFuture<?> end(
      Supplier<CompletableFuture<?>> write, Optional<Outcome> shared, @Nullable Throwable failure) {
    if (!ending.getAndSet(true)) {
      sender.cluster().events().operation("load", node, startNanos, 0, 0, failure);
      outcome = shared;
      write.get().whenComplete((done, error) -> answered.complete(null));
    }
    return ended();
  }

  private CompletableFuture<?> fill(Encoded value, Duration ttl) {
    return lease
        .fill(value, ttl)
        .exceptionally(
            error -> {
              String problem = Futures.unwrap(error).getMessage();
              Cluster.LOG.log(Level.WARNING, "A loaded value was not stored: {0}", problem);
              lease.release();
              return null;
            });
  }

  /** Never fails. */
  CompletableFuture<?> ended() {
    return answered.exceptionally(closed -> null);
  }

  /** Returns the outcome for a caller who has just read the key, unless the load is still on. */
  Optional<Outcome> outcomeFor(Optional<Item> seen) {
    boolean over = answered.isDone() || seen.filter(this::holds).isEmpty();
    return outcome
        .filter(any -> over)
        .map(shared -> shared instanceof Found found ? new Found(copy(found.value())) : shared);
  }

  boolean holds(Item item) {
    return lease.wasLastWrittenAs(item.cas());
  }

  @Nullable Thread runner() {
    return runner;
  }

  boolean runsOnThisThread() {
    return Thread.currentThread().equals(runner);
  }

  /** A codec may hand its array to the caller, who may change it. */
  private static Encoded copy(Encoded value) {
    return new Encoded(value.bytes().clone(), value.flags());
  }
}
