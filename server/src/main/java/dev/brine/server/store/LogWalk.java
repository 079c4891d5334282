package dev.brine.server.store;

import java.util.function.LongConsumer;

/**
 * A resumable pass over both of a shard's logs. Items only ever move to the end of their own log,
 * or from the window to the main log, so going through the window first misses none.
 */
final class LogWalk {
  private final ItemStorage storage;
  private Log log;
  private Log.Cursor cursor;

  LogWalk(ItemStorage storage) {
    this.storage = storage;
    this.log = storage.window;
    this.cursor = log.openCursor();
  }

  /** As {@link Log#advance}. */
  boolean step(int pages, LongConsumer action) {
    if (log.advance(cursor, pages, action)) {
      return true;
    } else if (log == storage.main) {
      return false;
    }
    log = storage.main;
    cursor = log.openCursor();
    return true;
  }

  void abandon() {
    log.closeCursor(cursor);
  }
}
