package dev.brine.server.memory;

import static dev.brine.server.memory.Slabs.NO_PAGE;

import com.google.errorprone.annotations.concurrent.GuardedBy;

/** A few free pages that one thread keeps at hand. Others seldom come, so its lock is cheap. */
final class Stash {
  static final int MAX_PAGES = 16;

  /** The spare end keeps the next stash out of this one's cache lines. */
  @GuardedBy("this")
  private final int[] pages = new int[2 * MAX_PAGES];

  private volatile int size;

  int size() {
    return size;
  }

  /** False if it already holds so many. */
  synchronized boolean push(int page, int limit) {
    boolean fits = size < limit;
    if (fits) {
      pages[size] = page;
      size = size + 1;
    }
    return fits;
  }

  /** No page, if it is empty. */
  synchronized int pop() {
    if (size == 0) {
      return NO_PAGE;
    }
    size = size - 1;
    return pages[size];
  }
}
