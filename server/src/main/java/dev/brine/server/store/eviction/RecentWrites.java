package dev.brine.server.store.eviction;

import dev.brine.server.store.policy.Policy;

/**
 * Tells which of a shard's items are fresh, wherever they lie and with no field of their own.
 * Stamps rise with every write, so it is enough to keep some checkpoints of the form "all stamps up
 * to this one were written by that time". An item is fresh until its checkpoint is old.
 */
final class RecentWrites {
  /** With this many, an item stays fresh at most a sixtieth longer than it has to. */
  private static final int CHECKPOINTS = 64;

  private static final int INTERVALS = CHECKPOINTS - 4;

  // A ring, oldest first.
  private final long[] stamps = new long[CHECKPOINTS];
  private final int[] times = new int[CHECKPOINTS];
  private final long[] millis = new long[CHECKPOINTS];
  private int first;
  private int size;

  /** When the newest checkpoint was begun. Until an interval has passed, it is moved forward. */
  private int intervalStart;

  // The latest write that is no longer fresh.
  private long oldStamp = -1;
  private long oldMillis;

  RecentWrites(long nowMillis) {
    this.oldMillis = nowMillis;
  }

  boolean isFresh(long stamp) {
    return stamp > oldStamp;
  }

  /** Everything that has been written since this time is fresh. */
  long freshSinceMillis() {
    return oldMillis;
  }

  /** Notes that all stamps up to the given one have been written by now. */
  void add(long stamp, int now, long nowMillis, long freshTicks) {
    if (size == 0 || (size < CHECKPOINTS && now - intervalStart > freshTicks / INTERVALS)) {
      size++;
      intervalStart = now;
    }
    int last = (first + size - 1) % CHECKPOINTS;
    stamps[last] = stamp;
    times[last] = now;
    millis[last] = nowMillis;
    expire(now, freshTicks);
  }

  void expire(int now, long freshTicks) {
    for (; size > 0 && Policy.ageOf(times[first], now) >= freshTicks; size--) {
      expireUpTo(stamps[first]);
      oldMillis = millis[first];
      first = (first + 1) % CHECKPOINTS;
    }
  }

  void expireUpTo(long stamp) {
    oldStamp = Math.max(oldStamp, stamp);
  }

  /** The time from which a fresh item's age is counted. */
  int timeOf(long stamp, int now) {
    for (int i = 0; i < size; i++) {
      if (stamps[(first + i) % CHECKPOINTS] >= stamp) {
        return times[(first + i) % CHECKPOINTS];
      }
    }
    return now;
  }
}
