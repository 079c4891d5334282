package dev.brine.server.store.log;

import static dev.brine.server.memory.Slabs.NO_PAGE;

/**
 * Tells which log pages hold expired items, with no memory per item: pages wait in one bucket per
 * second, by their earliest expiry. One that is due beyond the wheel's turn waits in the last
 * bucket and is then filed again.
 */
public final class ExpiryWheel {
  private final LogPages info;

  /** The earliest second whose bucket may still hold pages. */
  private int second;

  ExpiryWheel(LogPages info) {
    this.info = info;
  }

  /** Notes that a page holds an item with this expiry. */
  public void schedule(int page, long expiresAtMillis) {
    int due = (int) Math.min(expiresAtMillis >> Records.EXPIRY_SECOND_SHIFT, LogPages.NO_EXPIRY);
    if (due < info.earliestExpiry(page)) {
      info.setEarliestExpiry(page, due);
      file(page, due);
    }
  }

  private void file(int page, int due) {
    int at = Math.max(second, Math.min(due, second + PageBuckets.BUCKETS - 1));
    info.byExpiry.move(page, at % PageBuckets.BUCKETS);
  }

  /** Safe without the lock, as a hint. */
  public boolean hasDue(long nowMillis) {
    long waiting = Long.rotateRight(info.byExpiry.occupied(), second);
    return waiting != 0 && second + Long.numberOfTrailingZeros(waiting) < secondOf(nowMillis);
  }

  /**
   * Takes a page off the wheel, or none if this step found nothing due. The caller removes the
   * page's expired items and schedules the others again.
   */
  public int pollDue(long nowMillis) {
    for (int steps = 0; steps < PageBuckets.BUCKETS && second < secondOf(nowMillis); steps++) {
      int page = info.byExpiry.firstIn(second % PageBuckets.BUCKETS);
      if (page == NO_PAGE) {
        second = info.byExpiry.occupied() == 0 ? secondOf(nowMillis) : second + 1;
      } else if (info.earliestExpiry(page) >= secondOf(nowMillis)) {
        file(page, info.earliestExpiry(page));
      } else {
        info.setEarliestExpiry(page, LogPages.NO_EXPIRY);
        info.byExpiry.move(page, PageBuckets.NONE);
        return page;
      }
    }
    return NO_PAGE;
  }

  private static int secondOf(long millis) {
    return (int) (millis >> Records.EXPIRY_SECOND_SHIFT);
  }
}
