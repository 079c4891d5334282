package dev.brine.server.net;

import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.Service;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Closes the connections of one loop that hold memory which others need, and have stopped making
 * progress. While nobody is short of memory, a client may pause for as long as it likes.
 */
final class Stalls {
  private static final Logger LOG = LoggerFactory.getLogger(Stalls.class);

  /**
   * Less the time that others have been waiting: behind a crowd of stalled clients, that would add
   * up.
   */
  static final long PATIENCE_MILLIS = 10_000;

  private static final long LEAST_PATIENCE_MILLIS = 1000;
  private static final long WARNING_INTERVAL_MILLIS = 10_000;

  private final Service service;
  private final BufferBudget budget;
  private final Counters counters;
  private long withinBudgetMillis;
  private long nextWarningMillis;

  Stalls(Service service, BufferBudget budget, Counters counters) {
    this.service = service;
    this.budget = budget;
    this.counters = counters;
    this.withinBudgetMillis = service.clock().millis();
  }

  void check(List<Connection> connections, long nowMillis) {
    withinBudgetMillis = budget.isExceeded() ? withinBudgetMillis : nowMillis;
    long transitWait = service.longestTransitWaitMillis();
    long bufferWait =
        Math.max(
            budget.overdraft.longestWaitMillis(),
            budget.isExceeded() ? nowMillis - withinBudgetMillis : -1);
    for (Connection connection : connections) {
      Holdings held = connection.holdings();
      long waited =
          Math.max(held.holdsTransit() ? transitWait : -1, held.holdsBuffers() ? bufferWait : -1);
      if (waited >= 0
          && held.hasStalledFor(
              Math.max(LEAST_PATIENCE_MILLIS, PATIENCE_MILLIS - waited), nowMillis)) {
        warn(connection, nowMillis);
        counters.increment(Counter.BUFFER_KICKS);
        connection.abort();
      }
    }
  }

  private void warn(Connection connection, long nowMillis) {
    if (nowMillis >= nextWarningMillis) {
      nextWarningMillis = nowMillis + WARNING_INTERVAL_MILLIS;
      LOG.warn(
          "Memory for requests and replies is short. Closing clients that hold it and have stalled, such as {}.",
          connection);
    }
  }
}
