package dev.brine.client.internal.command;

import dev.brine.client.OperationTimeoutException;
import dev.brine.client.internal.command.MetaRequests.Item;
import dev.brine.client.internal.net.Backoff;
import dev.brine.client.internal.net.Node;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** One operation's wait for other callers' leases on its key. Its steps never overlap. */
final class LeaseWait {
  private static final Backoff POLLING = new Backoff(Duration.ofMillis(4), Duration.ofMillis(100));

  /** A lease, and a second for a server's clock to round it up. */
  private static final long LONGEST_LEASE_SECONDS = Lease.SECONDS + 1;

  private final Sender sender;
  private final Node node;
  private final long startNanos = System.nanoTime();
  private @Nullable Sighting overlong;
  private int polls;

  /** What is known of a lease's holder. */
  enum Holder {
    /** It is alive, or else its lease will soon expire. */
    TRUSTED,
    IN_DOUBT,
    GONE
  }

  private record Sighting(long cas, long firstNanos) {}

  LeaseWait(Sender sender, Node node) {
    this.sender = sender;
    this.node = node;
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

  /** Runs {@code read} after a pause, or throws if the wait has gone on too long. */
  void pollLater(Runnable read) {
    // Long enough to take over from a loader that used up the load timeout.
    Duration patience = sender.loadTimeout().plusSeconds(LONGEST_LEASE_SECONDS);
    if (System.nanoTime() - startNanos > patience.toNanos()) {
      String problem = "other callers' loaders gave no value within " + patience.toMillis() + " ms";
      throw new OperationTimeoutException(node.name(), problem, false);
    }
    sender.schedule(node, POLLING.delayNanos(polls++), read);
  }
}
