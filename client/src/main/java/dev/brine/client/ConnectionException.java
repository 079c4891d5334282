package dev.brine.client;

import org.jspecify.annotations.Nullable;

/**
 * The node cannot be reached, its TLS handshake failed, or the connection broke. The client
 * reconnects by itself.
 *
 * <p>When a working connection ends, the client reconnects at once, and unsent requests wait for
 * that. If it fails, the node is down: requests fail at once with the reason while attempts go on,
 * from 10 ms up to 1 s apart. A connection that ends within a second and gave nothing but error
 * lines, as at a server's connection limit, gets the same backoff, and after three in a row the
 * node is down.
 *
 * <p>A node is also down once it owes an overdue reply and has sent no byte for the client's
 * timeout. It is up again when it answers a probe, a {@code get} on a new connection.
 *
 * <p>Every attempt looks the host up again and tries all its addresses. One whose last connection
 * ended without an answer goes last.
 */
public final class ConnectionException extends BrineException {
  private static final long serialVersionUID = 1;

  /** Describes a failure on {@code node}. */
  public ConnectionException(
      String node, String problem, boolean outcomeUnknown, @Nullable Throwable cause) {
    super(node, problem, outcomeUnknown, cause);
  }
}
