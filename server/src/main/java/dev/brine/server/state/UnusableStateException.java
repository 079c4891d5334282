package dev.brine.server.state;

import java.io.IOException;

/** The state file's contents cannot be trusted. The message completes "The state file ...". */
final class UnusableStateException extends IOException {
  private static final long serialVersionUID = 1;

  UnusableStateException(String problem) {
    super(problem);
  }
}
