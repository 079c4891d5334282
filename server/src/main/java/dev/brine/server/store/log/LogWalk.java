package dev.brine.server.store.log;

import java.util.function.LongConsumer;

/**
 * A resumable pass over both of a shard's logs. Items only ever move to the end of their own log,
 * or from the window to the main log, so going through the window first misses none.
 */
public final class LogWalk {
  private final ItemStorage storage;
  private Log log;
  private Log.Cursor cursor;

  private final boolean exhaustive;
  private int pagesLeft;

  /**
   * An exhaustive walk goes on to the very end, and has to be driven faster than the logs grow. Any
   * other gives up on a log after twice the pages that it had.
   */
  public LogWalk(ItemStorage storage, boolean exhaustive) {
    this.storage = storage;
    this.exhaustive = exhaustive;
    this.pagesLeft = allowanceFor(storage.window);
    this.log = storage.window;
    this.cursor = log.openCursor();
  }

  /** As {@link Log#advance}. */
  public boolean step(int pages, LongConsumer action) {
    pagesLeft -= exhaustive ? 0 : pages;
    if (log.advance(cursor, pages, action) && pagesLeft > 0) {
      return true;
    }
    abandon();
    if (log == storage.main) {
      return false;
    }
    log = storage.main;
    cursor = log.openCursor();
    pagesLeft = allowanceFor(log);
    return true;
  }

  private static int allowanceFor(Log log) {
    return 2 * log.pageCount() + 16;
  }

  public void abandon() {
    log.closeCursor(cursor);
  }
}
