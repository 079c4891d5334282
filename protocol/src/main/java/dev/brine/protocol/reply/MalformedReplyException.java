package dev.brine.protocol.reply;

/** The server's bytes make no sense here, so nothing later on that connection can be trusted. */
public final class MalformedReplyException extends Exception {
  private static final long serialVersionUID = 1;

  public MalformedReplyException(String message) {
    super(message);
  }
}
