package dev.brine.server.store;

/** The cache's two notions of time. Only absolute expiry dates depend on the wall clock. */
public interface Clock {
  /** Cache time: milliseconds since the clock was made. Never steps. */
  long millis();

  long unixMillis();

  static Clock system() {
    long originNanos = System.nanoTime();
    return new Clock() {
      @Override
      public long millis() {
        return (System.nanoTime() - originNanos) / 1_000_000;
      }

      @Override
      public long unixMillis() {
        return System.currentTimeMillis();
      }
    };
  }
}
