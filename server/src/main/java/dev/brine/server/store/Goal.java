package dev.brine.server.store;

import java.util.Locale;

/** What eviction tries to get the most hits of. */
public enum Goal {
  REQUESTS,
  BYTES;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
