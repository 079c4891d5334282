package dev.brine.client.internal.net;

import dev.brine.client.BrineException;
import dev.brine.client.ClientClosedException;
import dev.brine.client.ConnectionException;
import dev.brine.client.LoginFailedException;
import org.jspecify.annotations.Nullable;

/** A reason for many requests to fail. Each gets its own exception, which its caller may alter. */
interface Failure {

  BrineException toException(boolean sent);

  static Failure connection(NodeAddress node, String problem, @Nullable Throwable cause) {
    String text = cause == null ? problem : problem + ": " + describe(cause);
    return sent -> new ConnectionException(node.toString(), text, sent, cause);
  }

  static Failure login(NodeAddress node, String problem) {
    return sent -> new LoginFailedException(node.toString(), problem);
  }

  static Failure closed(NodeAddress node) {
    return sent -> new ClientClosedException(node.toString(), "the client is closed", sent);
  }

  private static String describe(Throwable cause) {
    return cause.getMessage() == null ? cause.getClass().getSimpleName() : cause.getMessage();
  }
}
