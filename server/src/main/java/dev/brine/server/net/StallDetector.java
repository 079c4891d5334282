package dev.brine.server.net;

import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.Service;
import dev.brine.server.net.flow.BufferBudget;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Closes the connections of one event loop that hold memory which others need, and have stopped
 * making progress. While nobody is short of memory, a client may pause for as long as it likes.
 *
 * <p>A stalled connection is closed after ten seconds. The longer others have waited for its
 * memory, the sooner that happens, but never within one second. Otherwise a client behind a crowd
 * of stalled ones would wait ten seconds for each.
 */
final class StallDetector {
  static final long PATIENCE_MILLIS = 10_000;
  private static final long LEAST_PATIENCE_MILLIS = 1000;
  private static final long WARNING_INTERVAL_MILLIS = 10_000;
  private static final long NOBODY_WAITS = -1;
  private static final Logger LOG = LoggerFactory.getLogger(StallDetector.class);

  private final Service service;
  private final BufferBudget budget;
  private final Counters counters;
  private long withinBudgetMillis;
  private long withinQuotaMillis;
  private long nextWarningMillis;

  StallDetector(Service service, BufferBudget budget, Counters counters) {
    this.service = service;
    this.budget = budget;
    this.counters = counters;
    this.withinBudgetMillis = service.clock().millis();
    this.withinQuotaMillis = withinBudgetMillis;
  }

  void check(List<Connection> connections, long nowMillis) {
    boolean isExceeded = budget.isExceeded();
    withinBudgetMillis = isExceeded ? withinBudgetMillis : nowMillis;
    // A lowered limit waits for the transfers that hold more than it allows.
    boolean holdsUpLimit = service.transit.isExceeded();
    withinQuotaMillis = holdsUpLimit ? withinQuotaMillis : nowMillis;
    long cacheWait =
        Math.max(
            service.longestTransitWaitMillis(),
            holdsUpLimit ? nowMillis - withinQuotaMillis : NOBODY_WAITS);
    long bufferWait =
        Math.max(
            budget.overdraft().longestWaitMillis(),
            isExceeded ? nowMillis - withinBudgetMillis : NOBODY_WAITS);
    for (Connection connection : connections) {
      long waited =
          Math.max(
              connection.holdsCacheMemory() ? cacheWait : NOBODY_WAITS,
              connection.holdsBuffers() ? bufferWait : NOBODY_WAITS);
      long patience = Math.max(LEAST_PATIENCE_MILLIS, PATIENCE_MILLIS - waited);
      if (waited >= 0 && connection.progress().stalledMillis(nowMillis) >= patience) {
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
