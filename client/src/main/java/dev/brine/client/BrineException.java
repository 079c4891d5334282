package dev.brine.client;

import org.jspecify.annotations.Nullable;

/** An operation failed on one node. The subclass says how, and the message starts with the node. */
public abstract class BrineException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The node, as {@code host:port}. */
  private final String node;

  /** Whether the server may have carried the operation out. */
  private final boolean outcomeUnknown;

  BrineException(String node, String problem, boolean outcomeUnknown, @Nullable Throwable cause) {
    super(node + ": " + problem, cause);
    this.node = node;
    this.outcomeUnknown = outcomeUnknown;
  }

  /** Returns the node as {@code host:port}, with the host as it was configured. */
  public String node() {
    return node;
  }

  /**
   * Returns whether the request may have reached the server without its answer coming back. If so,
   * a write may have been applied, or may yet be, and repeating it could apply it twice. The client
   * itself never repeats a request.
   */
  public boolean outcomeUnknown() {
    return outcomeUnknown;
  }
}
