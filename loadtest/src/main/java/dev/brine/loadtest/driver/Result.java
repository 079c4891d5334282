package dev.brine.loadtest.driver;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;

/**
 * What one stint measured.
 *
 * @param servedKeys keys that had a right answer; a miss is one, and an error is not
 * @param unsent requests that fell due at a fixed rate but could not be sent before the end
 * @param serverCpuSeconds NaN if the server does not tell
 * @param driverBusy the share of the time that the driver's busiest thread had work
 * @param longestDriverTurnMicros the longest that a driver thread went between two looks at its
 *     sockets
 */
public record Result(
    double seconds,
    long requests,
    long servedKeys,
    long hits,
    long misses,
    long errors,
    long wrongValues,
    long unsent,
    Histogram latencyNanos,
    long longestWaitNanos,
    double serverCpuSeconds,
    int serverThreads,
    double driverBusy,
    double longestDriverTurnMicros,
    boolean paced,
    Optional<String> firstProblem) {

  static final long LONGEST_NANOS = TimeUnit.HOURS.toNanos(24);

  private static final double SATURATED = 0.9;

  static Histogram newHistogram() {
    return new Histogram(100, LONGEST_NANOS, 3);
  }

  static Result of(
      List<Tally> tallies, long nanos, double serverCpuSeconds, int serverThreads, boolean paced) {
    Histogram latency = newHistogram();
    tallies.forEach(tally -> latency.add(tally.latencyNanos));
    return new Result(
        nanos / 1e9,
        tallies.stream().mapToLong(tally -> tally.requests).sum(),
        tallies.stream().mapToLong(tally -> tally.servedKeys).sum(),
        tallies.stream().mapToLong(tally -> tally.hits).sum(),
        tallies.stream().mapToLong(tally -> tally.misses).sum(),
        tallies.stream().mapToLong(tally -> tally.errors).sum(),
        tallies.stream().mapToLong(tally -> tally.wrongValues).sum(),
        tallies.stream().mapToLong(tally -> tally.unsent).sum(),
        latency,
        tallies.stream().mapToLong(tally -> tally.longestWaitNanos).max().orElse(0),
        serverCpuSeconds,
        serverThreads,
        tallies.stream().mapToDouble(tally -> (double) tally.busyNanos / nanos).max().orElse(0),
        tallies.stream().mapToDouble(tally -> tally.longestTurnNanos / 1e3).max().orElse(0),
        paced,
        tallies.stream().map(tally -> tally.firstProblem).filter(Objects::nonNull).findFirst());
  }

  public double keysPerSecond() {
    return servedKeys / seconds;
  }

  /** Unlike the rate by the clock, this still measures the server when the driver holds it back. */
  public double keysPerCpuSecond() {
    return serverCpuSeconds > 0 ? servedKeys / serverCpuSeconds : Double.NaN;
  }

  public double hitPercent() {
    return 100.0 * hits / (double) (hits + misses);
  }

  /** The histogram rounds up, but never past the true maximum. */
  public double latencyMicros(double percentile) {
    return Math.min(longestWaitNanos, latencyNanos.getValueAtPercentile(percentile)) / 1e3;
  }

  /** Whether the driver had no time to spare, the server had or may have had, and load was lost. */
  public boolean isDriverBound() {
    boolean serverIsSaturated = serverCpuSeconds > SATURATED * serverThreads * seconds;
    return driverBusy > SATURATED && !serverIsSaturated && (!paced || unsent > requests / 100);
  }

  public boolean hasFailures() {
    return errors + wrongValues > 0;
  }
}
