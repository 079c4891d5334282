package dev.brine.client;

import org.jspecify.annotations.Nullable;

/**
 * The node cannot be reached, its TLS handshake failed, or the connection broke. The client
 * reconnects by itself.
 */
public final class ConnectionException extends BrineException {
  private static final long serialVersionUID = 1;

  /** Describes a failure on {@code node}. */
  public ConnectionException(
      String node, String problem, boolean outcomeUnknown, @Nullable Throwable cause) {
    super(node, problem, outcomeUnknown, cause);
  }
}
