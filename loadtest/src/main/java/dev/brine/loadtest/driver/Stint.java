package dev.brine.loadtest.driver;

import java.time.Duration;

/**
 * One stretch of load. It ends at the first of its two limits.
 *
 * @param requestsPerSecond a fixed rate, or zero to send as fast as the replies come
 */
public record Stint(long nanos, long requests, double requestsPerSecond) {
  public static final long UNLIMITED = Long.MAX_VALUE;

  public static Stint lasting(Duration duration) {
    return new Stint(duration.toNanos(), UNLIMITED, 0);
  }

  public static Stint ofRequests(long count) {
    return new Stint(UNLIMITED, count, 0);
  }

  public Stint atRate(double perSecond) {
    return new Stint(nanos, requests, perSecond);
  }

  public boolean isTimed() {
    return nanos != UNLIMITED;
  }

  boolean isPaced() {
    return requestsPerSecond > 0;
  }

  /** One worker's part. */
  Stint share(int worker, int workers) {
    long part = requests / workers + (worker < requests % workers ? 1 : 0);
    return new Stint(nanos, part, requestsPerSecond / workers);
  }
}
