package dev.brine.server.store.log;

import static dev.brine.server.memory.Slabs.NO_PAGE;
import static dev.brine.server.memory.Slabs.PAGE_BYTES;

import dev.brine.server.hash.Key;
import dev.brine.server.memory.PageList;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.Slabs;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * Records in the order of their arrival, in a list of pages. A page returns to the pool the moment
 * that nothing in it is alive, wherever it stands.
 */
public final class Log {
  /** A place in the log that stays valid while pages come and go. */
  public static final class Cursor {
    private int lastVisited = NO_PAGE;
  }

  /** A page may span a long time, so a log with few records has their times exactly. */
  public static final int TIMED_RECORDS = 32;

  private final int[] latestTimes = new int[TIMED_RECORDS];
  private int appended;

  private final PagePool pool;
  private final LogPages info;
  private final PageList pages;

  /** Where the next page comes from. */
  private final PageList secured;

  private final List<Cursor> cursors = new ArrayList<>();

  /** The page being filled. It is not cleaned, since its free space is not dirt. */
  private int openPage;

  /** The page being evicted from. It is not cleaned, since it is about to go anyway. */
  private int frontPage;

  private int openOffset;

  private int items;
  private long storedBytes;

  Log(PagePool pool, LogPages info, PageList secured) {
    this.secured = secured;
    this.pool = pool;
    this.info = info;
    this.pages = new PageList(pool);
  }

  public int items() {
    return items;
  }

  /** The live items' size, with the pages of their values. */
  public long storedBytes() {
    return storedBytes;
  }

  int pageCount() {
    return pages.size();
  }

  boolean hasRoomFor(long header) {
    return openPage != NO_PAGE && openOffset + Header.recordBytes(header) + 7 <= PAGE_BYTES;
  }

  /** Whether the page is being filled or evicted from. */
  boolean isWorkingOn(int page) {
    return page == openPage || page == frontPage;
  }

  /**
   * Makes space for a record, at a time on the policy's clock. The caller fills it in, and has
   * secured a page unless there is {@linkplain #hasRoomFor room}.
   */
  long append(long header, long itemBytes, int time) {
    int unbroken = Header.keyOffset(header) + Key.paddedLength(Header.keyLength(header));
    if (openPage == NO_PAGE || openOffset + unbroken > PAGE_BYTES) {
      openNewPage(time);
    }
    long address = Slabs.addressOf(openPage) + openOffset;
    int bytes = Header.recordBytes(header);
    int spill = openOffset + bytes - PAGE_BYTES;
    if (spill > 0) {
      info.addLiveBytes(openPage, bytes - spill);
      openNewPage(time);
      info.setSpill(openPage, address, spill);
      bytes = spill;
    }
    info.addLiveBytes(openPage, bytes);
    openOffset += bytes;
    if (openOffset < PAGE_BYTES) {
      pool.putInt(Slabs.addressOf(openPage) + openOffset, 0);
    }
    latestTimes[appended++ & (TIMED_RECORDS - 1)] = time;
    items++;
    storedBytes += itemBytes;
    return address;
  }

  private void openNewPage(int time) {
    int sealed = openPage;
    openPage = secured.removeLast();
    info.adopt(openPage, time);
    openOffset = 0;
    pages.addLast(openPage);

    if (sealed != NO_PAGE && sealed != frontPage) {
      info.rankByDirt(sealed);
    }
  }

  public void remove(long address, long header, long itemBytes) {
    pool.putLong(address, header | Header.DEAD);
    items--;
    storedBytes -= itemBytes;
    int page = Slabs.pageOf(address);
    int bytes = Header.recordBytes(header);
    int spill = Slabs.offsetInPage(address) + bytes - PAGE_BYTES;
    if (spill > 0) {
      int next = PageList.next(pool, page);
      info.clearSpill(next);
      subtract(next, spill);
      bytes -= spill;
    }
    subtract(page, bytes);
  }

  private void subtract(int page, int bytes) {
    if (info.addLiveBytes(page, -bytes) == 0) {
      release(page);
    } else if (page != openPage && page != frontPage) {
      info.rankByDirt(page);
    }
  }

  private void release(int page) {
    for (int i = 0; i < cursors.size(); i++) {
      if (cursors.get(i).lastVisited == page) {
        cursors.get(i).lastVisited = PageList.previous(pool, page);
      }
    }
    openPage = page == openPage ? NO_PAGE : openPage;
    frontPage = page == frontPage ? NO_PAGE : frontPage;
    pages.remove(page);
    info.release(page);
  }

  /** The log must not be empty. */
  public long oldest() {
    return info.firstLive(pages.first());
  }

  /** The first page, if {@link #claimOldest} has yet to start on it. */
  public int unclaimedFront() {
    return frontPage == pages.first() ? NO_PAGE : pages.first();
  }

  /** As {@link #oldest}, for a caller that is going to work through that item's page. */
  public long claimOldest() {
    if (frontPage != pages.first()) {
      frontPage = pages.first();
      info.byDirt.move(frontPage, PageBuckets.NONE);
    }
    return oldest();
  }

  /** About when the oldest record was appended. */
  public int frontTime(int now) {
    return items <= TIMED_RECORDS
        ? latestTimes[(appended - items) & (TIMED_RECORDS - 1)]
        : appendTime(oldest(), now);
  }

  /** When a record was appended, estimated from its place between the opening of two pages. */
  private int appendTime(long address, int now) {
    int page = Slabs.pageOf(address);
    int start = info.openedAt(page);
    int next = PageList.next(pool, page);
    long span = Integer.toUnsignedLong((next == NO_PAGE ? now : info.openedAt(next)) - start);
    int filled = page == openPage ? Math.max(1, openOffset) : PAGE_BYTES;
    return start + (int) (span * Slabs.offsetInPage(address) / filled);
  }

  public Cursor openCursor() {
    Cursor cursor = new Cursor();
    cursors.add(cursor);
    return cursor;
  }

  /**
   * Runs an action on the records of the next few pages. Returns false on reaching the end, and
   * then the cursor is closed. The action may free its record, but must not append.
   */
  public boolean advance(Cursor cursor, int pageCount, LongConsumer action) {
    int budget = pageCount;
    for (int page; (page = pageAfter(cursor)) != NO_PAGE; budget--) {
      if (budget == 0) {
        return true;
      }
      cursor.lastVisited = page;
      info.forEachLive(page, action);
    }
    closeCursor(cursor);
    return false;
  }

  private int pageAfter(Cursor cursor) {
    return cursor.lastVisited == NO_PAGE ? pages.first() : PageList.next(pool, cursor.lastVisited);
  }

  void closeCursor(Cursor cursor) {
    cursors.remove(cursor);
  }

  public void clear() {
    pool.releaseAll(pages);
    cursors.forEach(cursor -> cursor.lastVisited = NO_PAGE);
    openPage = NO_PAGE;
    frontPage = NO_PAGE;
    items = 0;
    storedBytes = 0;
  }
}
