package dev.brine.server.store;

import java.util.Locale;

/** What eviction tries to get the most hits of. */
public enum Goal {
  REQUESTS,
  BYTES;

  /** A hit on an item is worth one request, or as many bytes as it takes up. */
  public double worthOf(double expectedHits, long weight) {
    return this == BYTES ? expectedHits : expectedHits / damped(weight);
  }

  /** The power of 7/8. It hits as many requests as the weight itself, and more bytes. */
  private static double damped(long weight) {
    return weight / Math.sqrt(Math.sqrt(Math.sqrt((double) weight)));
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
