package dev.brine.client;

/**
 * The reply broke the protocol or did not fit the request. The client drops the connection and
 * makes a new one.
 */
public final class BadReplyException extends BrineException {
  private static final long serialVersionUID = 1;

  /** Describes a failure on {@code node}. */
  public BadReplyException(String node, String problem) {
    super(node, problem, true, null);
  }
}
