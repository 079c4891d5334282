package dev.brine.server.command;

import dev.brine.protocol.Limits;
import dev.brine.server.store.Cache;
import dev.brine.server.store.Clock;

/** The one reading of the clock that serves a batch, and the protocol's times in its terms. */
public final class BatchTime {
  /** Far enough off for any date, and near enough that milliseconds cannot overflow. */
  private static final long MAX_UNIX_SECONDS = 1L << 40;

  /** From here to 2^32, which is from late 2097, a date is a negative number that lost its sign. */
  private static final long FIRST_WRAPPED_EXPTIME = (1L << 32) - (1L << 28);

  private final Clock clock;
  private long nowMillis;

  public BatchTime(Clock clock) {
    this.clock = clock;
  }

  public long update() {
    nowMillis = clock.millis();
    return nowMillis;
  }

  public long nowMillis() {
    return nowMillis;
  }

  public long expiryOf(long exptime) {
    if (exptime <= 0) {
      return exptime == 0 ? Cache.NEVER : 0;
    } else if (exptime <= Limits.MAX_RELATIVE_EXPTIME_SECONDS) {
      return nowMillis + 1000 * exptime;
    } else if (exptime >= FIRST_WRAPPED_EXPTIME && exptime < 1L << 32) {
      return 0;
    }
    return Math.max(0, nowMillis + 1000 * Math.min(exptime, MAX_UNIX_SECONDS) - clock.unixMillis());
  }

  /** Rounded up, or -1 for never. */
  public long secondsUntil(long expiresAtMillis) {
    return expiresAtMillis == Cache.NEVER
        ? -1
        : Math.max(0, expiresAtMillis - nowMillis + 999) / 1000;
  }

  /** To the nearest second, since the store keeps expiry a little early. */
  public long unixSecondsOf(long millis) {
    return (clock.unixMillis() + millis - nowMillis + 500) / 1000;
  }
}
