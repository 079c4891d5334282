package dev.brine.server.health;

public final class Watchdogs {
  private Watchdogs() {}

  /** Stands in for the seconds after which a silent thread counts as stuck. */
  public static void lookUntilStuck(Watchdog watchdog) {
    for (int i = 0; i < Watchdog.LOOKS_UNTIL_STUCK; i++) {
      watchdog.look();
    }
  }
}
