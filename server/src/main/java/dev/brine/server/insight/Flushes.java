package dev.brine.server.insight;

import dev.brine.server.hash.Key;
import dev.brine.server.store.Cache;
import java.util.Collections;

/** The latest flushes, by which a sampled key is judged when it is next seen. */
final class Flushes {
  private static final int KEPT = 256;

  private final Key[] prefixes = Collections.nCopies(KEPT, new Key()).toArray(Key[]::new);
  private int count;
  private long dueMillis = Cache.NEVER;

  /** Only a flush of everything may be delayed, and it replaces any that is. */
  void add(Key prefix, long atMillis) {
    if (prefix.length() == 0) {
      dueMillis = atMillis;
    } else {
      prefixes[++count & (KEPT - 1)] = prefix;
    }
  }

  boolean takeDueFlushOfAll(long nowMillis) {
    boolean isDue = dueMillis <= nowMillis;
    dueMillis = isDue ? Cache.NEVER : dueMillis;
    return isDue;
  }

  /** The number of the latest flush of a prefix of this key, counted from 1, or else zero. */
  int latestOf(Key key) {
    for (int number = count; number > Math.max(0, count - KEPT); number--) {
      if (key.startsWith(prefixes[number & (KEPT - 1)])) {
        return number;
      }
    }
    return 0;
  }
}
