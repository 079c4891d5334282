package dev.brine.loadtest.driver;

import java.time.Duration;

/**
 * How a driver is connected to its server.
 *
 * @param depth the most requests in flight on one connection
 * @param timeout how long a server may stay silent before the run fails
 * @param throughClient whether requests go through Brine's Java client instead of plain sockets
 */
public record Wiring(
    int connections, int depth, int threads, Duration timeout, boolean throughClient) {
  public static Wiring of(int connections, int depth, int threads) {
    return new Wiring(connections, depth, threads, Duration.ofSeconds(30), false);
  }
}
