package dev.brine.server.store;

/** The store may be corrupt, and serves nothing more. The first cause has been logged. */
public final class StoreFailedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public StoreFailedException(Throwable cause) {
    super("The store has failed", cause);
  }
}
