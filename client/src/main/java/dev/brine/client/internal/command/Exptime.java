package dev.brine.client.internal.command;

import dev.brine.protocol.Limits;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;

/**
 * Turns a TTL into the protocol's exptime: a signed 32-bit number in which 0 means never, up to 30
 * days means seconds from now, and more means a Unix time.
 */
final class Exptime {
  /** A day in 1970. A negative number would do the same, but twemproxy rejects it. */
  static final int EXPIRED = Limits.MAX_RELATIVE_EXPTIME_SECONDS + 1;

  private static final int NEVER = 0;
  private static final Duration AS_GOOD_AS_NEVER = Duration.ofDays(100 * 365);

  private Exptime() {}

  static int of(Duration ttl) {
    return of(ttl, InstantSource.system());
  }

  static int of(Duration ttl, InstantSource clock) {
    if (ttl.isNegative() || ttl.isZero()) {
      return EXPIRED;
    }
    if (ttl.compareTo(AS_GOOD_AS_NEVER) >= 0) {
      return NEVER;
    }
    long seconds = ttl.getSeconds() + (ttl.getNano() > 0 ? 1 : 0);
    if (seconds <= Limits.MAX_RELATIVE_EXPTIME_SECONDS) {
      return (int) seconds;
    }
    // A time past 2038 cannot be sent. The item then expires early, as late as can be said.
    Instant now = clock.instant();
    long expiresAt = Math.min(now.getEpochSecond() + seconds, Integer.MAX_VALUE);
    return expiresAt - now.getEpochSecond() > Limits.MAX_RELATIVE_EXPTIME_SECONDS
        ? (int) expiresAt
        : Limits.MAX_RELATIVE_EXPTIME_SECONDS;
  }
}
