package dev.brine.loadtest;

import dev.brine.server.SetupException;

/** A problem that the user can act on. Its message is one line: the cause and the remedy. */
public final class LoadTestException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public LoadTestException(String message) {
    super(message);
  }

  /** As "Cannot read a.txt: no such file or folder." */
  public LoadTestException(String attempt, Throwable cause) {
    super(attempt + ": " + SetupException.reason(cause) + ".", cause);
  }
}
