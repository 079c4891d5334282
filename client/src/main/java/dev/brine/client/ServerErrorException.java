package dev.brine.client;

/**
 * The server answered with an error line, which the message quotes: for instance that a value is
 * too large, or that it lacks the command.
 */
public final class ServerErrorException extends BrineException {
  private static final long serialVersionUID = 1;

  /** Describes a failure on {@code node}. */
  public ServerErrorException(String node, String problem) {
    super(node, problem, false, null);
  }
}
