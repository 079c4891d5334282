package dev.brine.client;

/** The client was closed before the operation finished. */
public final class ClientClosedException extends BrineException {
  private static final long serialVersionUID = 1;

  /** Describes a failure on {@code node}. */
  public ClientClosedException(String node, String problem, boolean outcomeUnknown) {
    super(node, problem, outcomeUnknown, null);
  }
}
