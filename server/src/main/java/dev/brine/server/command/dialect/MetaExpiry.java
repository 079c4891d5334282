package dev.brine.server.command.dialect;

import dev.brine.protocol.request.MetaFlags;
import dev.brine.server.command.BatchTime;

/**
 * The expiry as a meta command's flags change it. As in memcached they take effect from left to
 * right, and a flag that reads the expiry sees only those before it: on a new item, {@code mg k N30
 * t T60} returns {@code t30} and leaves 60.
 */
final class MetaExpiry {
  private final BatchTime time;

  MetaExpiry(BatchTime time) {
    this.time = time;
  }

  /** The expiry once the first so many flags have acted. N acts only on an item that it creates. */
  long after(int flagCount, MetaFlags flags, long initial, boolean creates) {
    long expiry = initial;
    for (int i = 0; i < flagCount; i++) {
      char flag = flags.flagAt(i);
      if (flag == 'T' || (flag == 'N' && creates)) {
        expiry = time.expiryOf(flags.value(flag, 0));
      }
    }
    return expiry;
  }

  long afterAll(MetaFlags flags, long initial, boolean creates) {
    return after(flags.count(), flags, initial, creates);
  }

  /** Whether there is an R flag, and the item has less time left than it names. */
  boolean isDueForRecache(MetaFlags flags, long initial) {
    for (int i = 0; i < flags.count(); i++) {
      if (flags.flagAt(i) == 'R') {
        long secondsLeft = time.secondsUntil(after(i, flags, initial, false));
        return secondsLeft >= 0
            && secondsLeft < time.secondsUntil(time.expiryOf(flags.value('R', 0)));
      }
    }
    return false;
  }

  /** What a t flag at that position returns. */
  long secondsLeftAt(int position, MetaFlags flags, long initial, boolean creates) {
    return time.secondsUntil(after(position, flags, initial, creates));
  }
}
