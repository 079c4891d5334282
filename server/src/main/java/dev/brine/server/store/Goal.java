package dev.brine.server.store;

import java.util.Locale;

/** What eviction tries to get the most hits of. */
public enum Goal {
  REQUESTS,
  BYTES;

  /** A hit on an item is worth one request, or as many bytes as it takes up. */
  public double worthOf(double expectedHits, long weight) {
    return this == BYTES ? expectedHits : expectedHits / weight;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
