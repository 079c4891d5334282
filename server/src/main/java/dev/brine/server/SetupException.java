package dev.brine.server;

import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;

/**
 * A problem with the flags, files or machine. Its message is one line: the cause and the remedy.
 */
public final class SetupException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public SetupException(String message) {
    super(message);
  }

  public SetupException(String message, Throwable cause) {
    super(message, cause);
  }

  /** The cause in a few words, where the exception's own message is only a path. */
  public static String reason(Throwable failure) {
    if (failure instanceof NoSuchFileException) {
      return "no such file or folder";
    } else if (failure instanceof AccessDeniedException) {
      return "permission denied";
    }
    String message = failure.getMessage();
    return message == null ? failure.getClass().getSimpleName() : message.replaceAll("\\s+", " ");
  }
}
