package dev.brine.client;

/** The node's queue is full, so the request was refused without being sent. */
public final class OverloadedException extends BrineException {
  private static final long serialVersionUID = 1;

  /** Describes a failure on {@code node}. */
  public OverloadedException(String node, String problem) {
    super(node, problem, false, null);
  }
}
