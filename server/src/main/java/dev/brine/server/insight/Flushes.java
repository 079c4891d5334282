package dev.brine.server.insight;

import dev.brine.server.hash.Key;
import dev.brine.server.store.Cache;
import java.util.Collections;

/** The latest flushes, by which a sampled key is judged when it is next seen. */
final class Flushes {
  private static final int KEPT = 256;

  private final Key[] prefixes = Collections.nCopies(KEPT, new Key()).toArray(Key[]::new);
  private int count;
  private int countAtLastOfAll;
  private long dueMillis = Cache.NEVER;

  /** Only a flush of everything may be delayed, and it replaces any that is. */
  void add(Key prefix, long atMillis) {
    if (prefix.length() == 0) {
      dueMillis = atMillis;
    } else {
      prefixes[count++ & (KEPT - 1)] = prefix;
    }
  }

  /** Whether a flush of everything has just come due. */
  boolean advanceTo(long nowMillis) {
    boolean isDue = dueMillis <= nowMillis;
    if (isDue) {
      dueMillis = Cache.NEVER;
      prefixes[count++ & (KEPT - 1)] = new Key();
      countAtLastOfAll = count;
    }
    return isDue;
  }

  int count() {
    return count;
  }

  boolean tookAllSince(int seen) {
    return countAtLastOfAll - seen > 0;
  }

  boolean tookSince(int seen, Key key) {
    for (int back = 1; back <= Math.min(count - seen, KEPT); back++) {
      if (key.startsWith(prefixes[(count - back) & (KEPT - 1)])) {
        return true;
      }
    }
    return false;
  }
}
