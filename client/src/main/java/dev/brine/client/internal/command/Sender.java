package dev.brine.client.internal.command;

import dev.brine.client.internal.net.Cluster;
import dev.brine.client.internal.net.Node;
import dev.brine.client.internal.net.Request;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/** Sends requests to a cluster under the time limits of one view. */
public record Sender(Cluster cluster, Duration timeout, Duration loadTimeout) {
  /** Long enough to mean never, and short enough for sums of nanoseconds not to overflow. */
  private static final Duration LONGEST_TIMEOUT = Duration.ofDays(10 * 365);

  public static Duration checkedTimeout(String option, Duration timeout) {
    if (timeout.isNegative() || timeout.isZero()) {
      throw new IllegalArgumentException(option + " is " + timeout + ", and must be positive.");
    }
    return timeout.compareTo(LONGEST_TIMEOUT) > 0 ? LONGEST_TIMEOUT : timeout;
  }

  public Sender withTimeout(Duration newTimeout) {
    return new Sender(cluster, checkedTimeout("timeout", newTimeout), loadTimeout);
  }

  <T> CompletableFuture<T> send(byte[] key, Request<T> request) {
    return send(cluster.nodeOf(key), request);
  }

  <T> CompletableFuture<T> send(Node node, Request<T> request) {
    return node.submit(request, timeout.toNanos());
  }
}
