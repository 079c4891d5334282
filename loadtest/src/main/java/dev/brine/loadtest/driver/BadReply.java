package dev.brine.loadtest.driver;

/** A reply after which the rest of the stream cannot be understood. The message says what came. */
final class BadReply extends Exception {
  private static final long serialVersionUID = 1;

  BadReply(String whatCame) {
    super(whatCame);
  }
}
