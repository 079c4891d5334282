package dev.brine.server.store.sweep;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static dev.brine.server.table.Table.NO_ITEM;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.memory.PageList;
import dev.brine.server.memory.PagePool;
import dev.brine.server.store.log.Header;
import dev.brine.server.store.log.ItemStorage;
import dev.brine.server.store.log.LogPages;
import dev.brine.server.store.log.ShardItems;

/**
 * Wins back the dead space in a shard's logs, by moving the live records out of dirty pages.
 *
 * <p>Records straddle pages, so emptying one page may only push its dirt into the neighbours. The
 * cleaner therefore looks before it moves, for a run of pages that is dirty enough even counting
 * the records that stick out at its ends. A page with no such run is ranked lower. So every step
 * either wins space or lowers a rank, and cleaning always ends.
 */
public final class Cleaner {
  private static final int MAX_RUN_PAGES = 16;
  private static final int LOOKS_PER_STEP = 8;

  /** Each log has a page that is being filled and one that is being evicted from. */
  private static final int UNCLEANABLE_BYTES = 4 * PAGE_BYTES;

  private final PagePool pool;
  private final ShardItems items;
  private final ItemStorage storage;
  private final LogPages pages;
  private final Sweeper sweeper;

  // The run to empty: the best around the page last looked at.
  private int runStart;
  private int runLevel;
  private int runLiveBytes;

  public Cleaner(PagePool pool, ShardItems items, Sweeper sweeper) {
    this.pool = pool;
    this.items = items;
    this.storage = items.storage;
    this.pages = storage.pages;
    this.sweeper = sweeper;
  }

  /** Whether a page is ranked as so many sixteenths dead. Safe without the lock, as a hint. */
  public boolean hasDirt(int level) {
    return pages.highestDirtLevel() >= level;
  }

  /** Whether an eighth of the logs is dead space. Safe without the lock, as a hint. */
  public boolean isWasteful() {
    return storage.deadBytes() > storage.logBytes() / 8 + UNCLEANABLE_BYTES && hasDirt(1);
  }

  /**
   * Empties a run that is at least so many sixteenths dead, if one is soon found. False if the
   * system refuses a page.
   */
  @CanIgnoreReturnValue
  public boolean cleanStep(int minLevel, long nowMillis) {
    for (int looks = 0; looks < LOOKS_PER_STEP && hasDirt(minLevel); looks++) {
      int rank = pages.highestDirtLevel();
      int page = pages.byDirt.firstIn(rank);
      int enough = Math.max(minLevel, rank / 2);
      runLevel = 0;
      if (findRun(page, true, enough) || findRun(page, false, enough)) {
        return emptyRun(nowMillis);
      }
      pages.rank(page, runLevel);
    }
    return true;
  }

  /** Empties one page, however full, unless its log is working on it. */
  public void empty(int page, long nowMillis) {
    if (storage.isAtRest(page)) {
      runStart = page;
      runLiveBytes = pages.bytesBefore(page) + pages.liveBytes(page) + pages.bytesAfter(page);
      emptyRun(nowMillis);
    }
  }

  private boolean findRun(int from, boolean forwards, int enough) {
    int liveBytes = 0;
    int page = from;
    for (int length = 1; length <= MAX_RUN_PAGES && storage.isAtRest(page); length++) {
      int first = forwards ? from : page;
      liveBytes += pages.liveBytes(page);
      int toMove = pages.bytesBefore(first) + liveBytes + pages.bytesAfter(forwards ? page : from);
      int level = LogPages.dirtLevel(toMove, length);
      if (level > runLevel) {
        runStart = first;
        runLevel = level;
        runLiveBytes = toMove;
      }
      if (level >= enough) {
        return true;
      }
      page = forwards ? PageList.next(pool, page) : PageList.previous(pool, page);
    }
    return false;
  }

  @CanIgnoreReturnValue
  private boolean emptyRun(long nowMillis) {
    long spillOwner = pages.spillOwner(runStart);
    long address = spillOwner != NO_ITEM ? spillOwner : pages.firstLive(runStart);
    for (int left = runLiveBytes; left > 0; ) {
      long header = items.records.header(address);
      left -= Header.recordBytes(header);
      // A page goes with its last record, so the next is found beforehand.
      long next = left > 0 ? pages.nextLive(address) : NO_ITEM;
      if (!sweeper.removeIfDead(address, header, nowMillis)
          && items.move(address, header) == NO_ITEM) {
        return false;
      }
      address = next;
    }
    return true;
  }
}
