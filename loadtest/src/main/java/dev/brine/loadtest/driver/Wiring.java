package dev.brine.loadtest.driver;

import java.time.Duration;

/**
 * How a driver is connected to its server.
 *
 * @param depth the most requests in flight on one connection
 * @param timeout how long a server may stay silent before the run fails
 */
public record Wiring(int connections, int depth, int threads, Duration timeout, Kind kind) {
  /** What carries the requests. */
  public enum Kind {
    SOCKETS,
    /** A new one for each batch. */
    SHORT_CONNECTIONS,
    JAVA_CLIENT
  }

  public static Wiring of(int connections, int depth, int threads) {
    return new Wiring(connections, depth, threads, Duration.ofSeconds(30), Kind.SOCKETS);
  }

  public Wiring by(Kind other) {
    return new Wiring(connections, depth, threads, timeout, other);
  }
}
