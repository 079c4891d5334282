package dev.brine.client.internal.net;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

/** Delays that double up to a cap, with jitter so that many clients do not move in step. */
public record Backoff(Duration first, Duration longest) {

  /** Returns between half and all of the delay that follows {@code retries} earlier retries. */
  public long delayNanos(int retries) {
    long ceiling =
        (long) Math.min(Math.scalb((double) first.toNanos(), retries), (double) longest.toNanos());
    return ThreadLocalRandom.current().nextLong(ceiling / 2, ceiling + 1);
  }
}
