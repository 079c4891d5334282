package dev.brine.client.internal.readthrough;

import dev.brine.client.internal.command.Item;
import dev.brine.protocol.Limits;
import java.time.Duration;

/**
 * The stages of an entry's life. All figures are seconds.
 *
 * <pre>
 * age 0        refreshAfter           ttl                              ttl + grace
 *     | served | served, and reloaded | reloaded; served if that fails | gone
 * </pre>
 */
record Ages(int ttl, int notFoundTtl, int refreshAfter, int grace) {
  /** A longer TTL would travel as a date, and ages would then depend on two clocks. */
  static final int LONGEST = Limits.MAX_RELATIVE_EXPTIME_SECONDS;

  static int seconds(String option, Duration duration) {
    if (duration.isNegative()) {
      throw new IllegalArgumentException(
          option + " is " + duration + ", and must not be negative.");
    }
    return duration.getSeconds() >= LONGEST
        ? LONGEST
        : (int) duration.getSeconds() + (duration.getNano() > 0 ? 1 : 0);
  }

  int lifetime(boolean found) {
    return ttlOf(found) == 0 ? 0 : Math.min(ttlOf(found) + grace, LONGEST);
  }

  boolean needsReload(Item item) {
    return servableSeconds(item) == 0 || ageOf(item) >= refreshAfter;
  }

  long servableSeconds(Item item) {
    return hasAge(item) ? Math.max(0, ttlOf(item) - ageOf(item)) : 0;
  }

  boolean mayServeAfterFailure(Item item) {
    return grace > 0 && hasAge(item) && ageOf(item) < ttlOf(item) + grace;
  }

  /** Returns false for an item that a lease, a stale mark or a touch has robbed of its age. */
  static boolean hasAge(Item item) {
    return !item.isLease() && !item.stale() && item.secondsLeft() >= 0 && ageOf(item) >= 0;
  }

  private static long ageOf(Item item) {
    return new Entry(item.content()).lifetime().toSeconds() - item.secondsLeft();
  }

  private int ttlOf(Item item) {
    return ttlOf(new Entry(item.content()).isFound());
  }

  private int ttlOf(boolean found) {
    return found ? ttl : notFoundTtl;
  }
}
