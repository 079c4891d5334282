package dev.brine.server.store.log;

import java.util.function.LongConsumer;

/**
 * A resumable pass over both of a shard's logs, which ends whatever writers do: it gives up on a
 * log after twice the pages that it had. It meets every record that stays where it is. One that
 * moves goes to the end of a log, where it may be met again, or not at all.
 */
public final class LogWalk {
  private final ItemStorage storage;
  private Log log;
  private Log.Cursor cursor;
  private int pagesLeft;

  public LogWalk(ItemStorage storage) {
    this.storage = storage;
    this.pagesLeft = allowanceFor(storage.window);
    this.log = storage.window;
    this.cursor = log.openCursor();
  }

  /** As {@link Log#advance}. */
  public boolean step(int pages, LongConsumer action) {
    pagesLeft -= pages;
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
