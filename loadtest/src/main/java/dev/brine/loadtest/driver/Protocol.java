package dev.brine.loadtest.driver;

import java.util.Locale;

/** What a server speaks. */
public enum Protocol {
  MEMCACHED(11211),
  REDIS(6379);

  final int usualPort;

  Protocol(int usualPort) {
    this.usualPort = usualPort;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
