package dev.brine.client.internal.command;

import dev.brine.client.OperationTimeoutException;
import dev.brine.client.internal.net.Backoff;
import dev.brine.client.internal.net.Node;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One operation's wait for other callers' leases on its key. Its steps never overlap. */
@SuppressWarnings("FutureReturnValueIgnored") // These futures only signal, and never fail.
final class LeaseWait {
  private static final Backoff POLLING = new Backoff(Duration.ofMillis(4), Duration.ofMillis(100));

  /** A lease, and a second for a server's clock to round it up. */
  private static final long LONGEST_LEASE_SECONDS = Lease.SECONDS + 1;

  private final Sender sender;
  private final Node node;
  private final byte[] key;
  private final CompletableFuture<?> operation;
  private final Thread caller = Thread.currentThread();
  private final long startNanos = System.nanoTime();
  private @Nullable Sighting overlong;
  private @Nullable Load watched;
  private volatile CompletableFuture<Void> pause = new CompletableFuture<>();
  private int polls;

  /** What is known of a lease's holder. */
  enum Holder {
    /** It is alive, or else its lease will soon expire. */
    TRUSTED,
    IN_DOUBT,
    GONE
  }

  private record Sighting(long cas, long firstNanos) {}

  LeaseWait(Sender sender, Node node, byte[] key, CompletableFuture<?> operation) {
    this.sender = sender;
    this.node = node;
    this.key = key;
    this.operation = operation;
  }

  /** Returns the load of this client that holds the lease, if one does. */
  Optional<Load> localLoadOf(Item lease) {
    return sender.loads().of(node, key).filter(load -> load.holds(lease));
  }

  /**
   * A touch can prolong a lease, and other clients choose their own lengths. Such a lease may
   * outlive its holder, so it is judged by its cas, which each renewal changes.
   */
  Holder holderOf(Item lease) {
    if (lease.secondsLeft() >= 0 && lease.secondsLeft() <= LONGEST_LEASE_SECONDS) {
      return Holder.TRUSTED;
    }
    long nowNanos = System.nanoTime();
    Sighting earlier = overlong;
    if (earlier == null || earlier.cas() != lease.cas()) {
      overlong = new Sighting(lease.cas(), nowNanos);
      return earlier == null ? Holder.IN_DOUBT : Holder.TRUSTED;
    }
    boolean lapsed = nowNanos - earlier.firstNanos() > TimeUnit.SECONDS.toNanos(Lease.SECONDS);
    return lapsed ? Holder.GONE : Holder.IN_DOUBT;
  }

  /**
   * Runs {@code read} after a pause, which the end of a local load cuts short. Throws if the wait
   * has gone on too long, or could never end.
   */
  void pollLater(Optional<Load> local, Runnable read) {
    // Long enough to take over from a loader that used up the load timeout.
    Duration patience = sender.loadTimeout().plusSeconds(LONGEST_LEASE_SECONDS);
    if (System.nanoTime() - startNanos > patience.toNanos()) {
      String problem = "other callers' loaders gave no value within " + patience.toMillis() + " ms";
      throw new OperationTimeoutException(node.name(), problem, false);
    }
    var pause = new CompletableFuture<Void>();
    this.pause = pause;
    local.filter(load -> !load.equals(watched)).ifPresent(this::watch);
    sender.schedule(node, POLLING.delayNanos(polls++), () -> pause.complete(null));
    pause.thenRun(read);
  }

  private void watch(Load load) {
    watched = load;
    if (sender.blocking()) {
      operation.whenComplete((value, error) -> sender.loads().endWait(caller, load));
      sender.loads().startWait(caller, load);
    }
    load.ended().thenRun(() -> pause.complete(null));
  }
}
