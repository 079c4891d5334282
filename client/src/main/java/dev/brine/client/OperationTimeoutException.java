package dev.brine.client;

/** The operation did not finish in time. A reply that comes later is thrown away. */
public final class OperationTimeoutException extends BrineException {
  private static final long serialVersionUID = 1;

  /** Describes a failure on {@code node}. */
  public OperationTimeoutException(String node, String problem, boolean outcomeUnknown) {
    super(node, problem, outcomeUnknown, null);
  }
}
