package dev.brine.loadtest.workload;

import java.util.Locale;

/** What a request does. Every protocol that the driver speaks has all of these. */
public enum Operation {
  GET,
  SET,
  DELETE,
  TOUCH;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
