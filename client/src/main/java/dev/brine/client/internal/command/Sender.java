package dev.brine.client.internal.command;

import dev.brine.client.internal.net.Cluster;
import dev.brine.client.internal.net.GuardedFuture;
import dev.brine.client.internal.net.Node;
import dev.brine.client.internal.net.Request;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.ToIntFunction;

/**
 * Sends requests to a cluster under the time limits of one view. All views of a client share its
 * loads and its queues of updates.
 *
 * @param blocking whether the view hands out no futures, so that completing one of its requests
 *     never runs a caller's code
 */
public record Sender(
    Cluster cluster,
    LocalLoads loads,
    UpdateQueues updates,
    Duration timeout,
    Duration loadTimeout,
    boolean blocking) {
  /** Long enough to mean never, and short enough for sums of nanoseconds not to overflow. */
  private static final Duration LONGEST_TIMEOUT = Duration.ofDays(10 * 365);

  /** Returns the sender of a new client's blocking view. */
  public static Sender of(Cluster cluster, Duration timeout, Duration loadTimeout) {
    return new Sender(cluster, new LocalLoads(), new UpdateQueues(), timeout, loadTimeout, true);
  }

  public static Duration checkedTimeout(String option, Duration timeout) {
    if (timeout.isNegative() || timeout.isZero()) {
      throw new IllegalArgumentException(option + " is " + timeout + ", and must be positive.");
    }
    return timeout.compareTo(LONGEST_TIMEOUT) > 0 ? LONGEST_TIMEOUT : timeout;
  }

  public Sender withTimeout(Duration newTimeout) {
    Duration checked = checkedTimeout("timeout", newTimeout);
    return new Sender(cluster, loads, updates, checked, loadTimeout, blocking);
  }

  public Sender forFutures() {
    return new Sender(cluster, loads, updates, timeout, loadTimeout, false);
  }

  <T> CompletableFuture<T> send(Node node, Request<T> request) {
    return read(node, request, 0, result -> 0);
  }

  /** Sends a request for some keys. {@code hits} tells the listener how many had a value. */
  @SuppressWarnings("FutureReturnValueIgnored") // The outcome is passed to the result.
  <T> CompletableFuture<T> read(Node node, Request<T> request, int keys, ToIntFunction<T> hits) {
    if (!cluster.events().areHeard()) {
      return node.submit(request, timeout.toNanos(), blocking);
    }
    long startNanos = System.nanoTime();
    var result = new GuardedFuture<T>();
    request.whenComplete(
        (value, error) -> {
          int found = error == null ? hits.applyAsInt(value) : 0;
          int missed = error == null ? keys - found : 0;
          cluster.events().operation(request.command(), node, startNanos, found, missed, error);
          if (error == null) {
            result.complete(value);
          } else {
            result.completeExceptionally(error);
          }
        });
    Futures.passOnCancellation(result, node.submit(request, timeout.toNanos(), blocking));
    return result;
  }

  /** Runs a step later, and returns what calls it off. */
  Runnable schedule(Node node, long delayNanos, Runnable step) {
    return node.schedule(step, delayNanos, blocking);
  }
}
