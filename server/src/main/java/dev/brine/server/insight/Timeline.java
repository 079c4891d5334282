package dev.brine.server.insight;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.Service;
import dev.brine.server.store.CacheStats;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** The requests, hits and evictions of the last ten minutes. Thread-safe. */
final class Timeline {
  static final int STEP_SECONDS = 5;
  private static final int STEPS = 120;

  private static final List<Counter> CHANGES =
      List.of(
          Counter.CMD_SET,
          Counter.CAS_HITS,
          Counter.CAS_MISSES,
          Counter.CAS_BADVAL,
          Counter.DELETE_HITS,
          Counter.DELETE_MISSES,
          Counter.INCR_HITS,
          Counter.INCR_MISSES,
          Counter.DECR_HITS,
          Counter.DECR_MISSES);

  /** The hit ratio is NaN where there was no get. */
  record Step(double requestsPerSecond, double hitRatio, double evictionsPerSecond) {}

  private record Counts(long millis, long hits, long misses, long changes, long evictions) {}

  private final Service service;

  @GuardedBy("this")
  private final Deque<Step> steps = new ArrayDeque<>();

  @GuardedBy("this")
  private Counts last;

  Timeline(Service service) {
    this.service = service;
    this.last = read(service);
  }

  private static Counts read(Service service) {
    return new Counts(
        service.clock.millis(),
        service.totals.of(Counters::hits),
        service.totals.of(Counters::misses),
        CHANGES.stream().mapToLong(service::total).sum(),
        service.cache.stats().get(CacheStats.Figure.EVICTIONS));
  }

  synchronized void step() {
    Counts now = read(service);
    double seconds = (now.millis - last.millis) / 1000.0;
    if (seconds <= 0) {
      return;
    }
    double hits = (double) (now.hits - last.hits);
    double gets = hits + (double) (now.misses - last.misses);
    // A reset of the statistics takes the evictions back to zero.
    long evictions =
        now.evictions < last.evictions ? now.evictions : now.evictions - last.evictions;
    steps.addLast(
        new Step(
            (gets + (double) (now.changes - last.changes)) / seconds,
            hits / gets,
            evictions / seconds));
    if (steps.size() > STEPS) {
      steps.removeFirst();
    }
    last = now;
  }

  synchronized List<Step> steps() {
    return List.copyOf(steps);
  }
}
