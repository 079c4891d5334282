package dev.brine.client;

/** The server refused the user name and password, or wants them and got none. */
public final class LoginFailedException extends BrineException {
  private static final long serialVersionUID = 1;

  /** Describes a failure on {@code node}. */
  public LoginFailedException(String node, String problem) {
    super(node, problem, false, null);
  }
}
