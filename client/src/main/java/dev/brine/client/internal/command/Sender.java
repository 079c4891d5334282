package dev.brine.client.internal.command;

import dev.brine.client.internal.net.Cluster;
import dev.brine.client.internal.net.Node;
import dev.brine.client.internal.net.Request;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * Sends requests to a cluster under the time limits of one view.
 *
 * @param blocking whether the view hands out no futures, so that completing one of its requests
 *     never runs a caller's code
 */
public record Sender(Cluster cluster, Duration timeout, Duration loadTimeout, boolean blocking) {
  /** Long enough to mean never, and short enough for sums of nanoseconds not to overflow. */
  private static final Duration LONGEST_TIMEOUT = Duration.ofDays(10 * 365);

  public static Duration checkedTimeout(String option, Duration timeout) {
    if (timeout.isNegative() || timeout.isZero()) {
      throw new IllegalArgumentException(option + " is " + timeout + ", and must be positive.");
    }
    return timeout.compareTo(LONGEST_TIMEOUT) > 0 ? LONGEST_TIMEOUT : timeout;
  }

  public Sender withTimeout(Duration newTimeout) {
    return new Sender(cluster, checkedTimeout("timeout", newTimeout), loadTimeout, blocking);
  }

  public Sender forFutures() {
    return new Sender(cluster, timeout, loadTimeout, false);
  }

  <T> CompletableFuture<T> send(byte[] key, Request<T> request) {
    return send(cluster.nodeOf(key), request);
  }

  <T> CompletableFuture<T> send(Node node, Request<T> request) {
    return node.submit(request, timeout.toNanos(), blocking);
  }

  void schedule(Node node, long delayNanos, Runnable step) {
    node.schedule(step, delayNanos, blocking);
  }
}
