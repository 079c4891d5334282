package dev.brine.server.store;

import java.util.Locale;

/** What eviction tries to get the most hits of. */
public enum Goal {
  REQUESTS,
  BYTES;

  /** What an item earns for its room. A hit is worth one request, or the item's bytes. */
  public double density(double expectedHits, long weight) {
    return this == BYTES ? expectedHits : expectedHits / weight;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
