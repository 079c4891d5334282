package dev.brine.server.store.log;

import static dev.brine.server.memory.Slabs.NO_PAGE;
import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static dev.brine.server.table.Table.NO_ITEM;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PageList;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.RunList;
import dev.brine.server.memory.Slabs;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Cache;
import java.util.function.IntSupplier;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Where a shard's items lie: two logs of records, and the whole pages of large values. */
public final class ItemStorage {
  public final Records records;
  public final LogPages pages;
  public final ExpiryWheel expiry;

  /** New items, on probation. */
  public final Log window;

  public final Log main;

  public final ValuePages valuePages;

  private final PagePool pool;

  /** Pages that a write has in hand before it changes anything. Empty between writes. */
  private final PageList secured;

  private final RunList securedValue;

  private long recordBytes;

  /** The eviction policy's. */
  private final IntSupplier clock;

  ItemStorage(PagePool pool, int shard, IntSupplier clock) {
    this.clock = clock;
    this.pool = pool;
    this.records = new Records(pool);
    this.pages = new LogPages(pool, shard);
    this.expiry = new ExpiryWheel(pages);
    this.secured = new PageList(pool);
    this.securedValue = new RunList(pool);
    this.window = new Log(pool, pages, secured);
    this.main = new Log(pool, pages, secured);
    this.valuePages = new ValuePages(pool, records, shard);
  }

  Log logOf(long header) {
    return Header.has(header, Header.IN_WINDOW) ? window : main;
  }

  /** The pages that a new record would take. */
  public int pagesFor(long header) {
    return logOf(header).hasRoomFor(header) ? 0 : 1;
  }

  /** Whether a page lies between those that its log is filling and evicting from. */
  public boolean isAtRest(int page) {
    return page != NO_PAGE && !window.isWorkingOn(page) && !main.isWorkingOn(page);
  }

  /**
   * Appends a record with a key. Its value is what the given pages hold, or with none given, is yet
   * to be written. No item, if the system refuses a page.
   */
  long allocate(long header, Key key, int valueLength, @Nullable RunList filled) {
    int pageCount = Records.wholePages(valueLength);
    if (!pool.fill(secured, pagesFor(header))
        || (filled == null && pageCount > 0 && !pool.take(pageCount, securedValue))) {
      releaseSecured();
      return NO_ITEM;
    }
    long address = append(header, pageCount);
    records.setHeader(address, header);
    records.setKey(address, header, key);
    int inline = Header.inlineLength(header);
    if (filled != null && inline > 0) {
      filled.trimTo(pageCount + 1);
      records.copy(
          Slabs.addressOf(filled.lastPage()), 0, address, Header.valueOffset(header), inline);
    }
    if (pageCount > 0) {
      RunList value = filled == null ? securedValue : filled;
      value.trimTo(pageCount);
      records.setValuePages(address, header, valueLength, value.firstPage());
      valuePages.add(address, value);
    }
    releaseSecured();
    return address;
  }

  /** As {@link Records#setAttributes}. */
  @CanIgnoreReturnValue
  public long setAttributes(long address, long header, long stamp, Attributes attributes) {
    long updated = records.setAttributes(address, header, stamp, attributes);
    if (attributes.expiresAtMillis != Cache.NEVER) {
      schedule(address);
    }
    return updated;
  }

  public void schedule(long address) {
    long header = records.header(address);
    if (Header.has(header, Header.HAS_EXPIRY)) {
      expiry.schedule(Slabs.pageOf(address), records.expiresAtMillis(address, header));
    }
  }

  /**
   * Moves a record to the end of the log that the new header names. If that header has more
   * optional fields, the caller sets the attributes next. No item, with nothing changed, if the
   * system refuses a page.
   */
  public long move(long from, long newHeader) {
    if (!pool.fill(secured, pagesFor(newHeader))) {
      return NO_ITEM;
    }
    long header = records.header(from);
    int pageCount = records.wholePages(from, header);
    long to = append(newHeader, pageCount);
    if ((header & Header.LAYOUT) == (newHeader & Header.LAYOUT)) {
      records.copy(from, 0, to, 0, Header.recordBytes(header));
      records.setHeader(to, newHeader);
      schedule(to);
    } else {
      // The value pages, the key and the inline value keep their order, at the record's end.
      int rest = Header.offsetOf(header, Header.HAS_PAGES);
      int restBytes = Header.valueOffset(header) + Header.inlineLength(header) - rest;
      records.copy(from, rest, to, Header.offsetOf(newHeader, Header.HAS_PAGES), restBytes);
      records.setHeader(to, newHeader);
    }
    if (pageCount > 0) {
      valuePages.noteMove(to, records.firstValuePage(from, header), pageCount);
    }
    remove(from, header, pageCount);
    releaseSecured();
    return to;
  }

  void free(long address) {

    long header = records.header(address);
    int pageCount = records.wholePages(address, header);

    if (pageCount > 0) {
      valuePages.free(records.firstValuePage(address, header), pageCount);
    }
    remove(address, header, pageCount);
  }

  private void releaseSecured() {
    if (!secured.isEmpty()) {
      pool.releaseAll(secured);
    }
  }

  private long append(long header, int pageCount) {
    int bytes = Header.recordBytes(header);
    recordBytes += bytes;
    return logOf(header).append(header, bytes + (long) pageCount * PAGE_BYTES, clock.getAsInt());
  }

  private void remove(long address, long header, int pageCount) {
    int bytes = Header.recordBytes(header);
    recordBytes -= bytes;
    logOf(header).remove(address, header, bytes + (long) pageCount * PAGE_BYTES);
  }

  /**
   * Runs an action on each item that has bytes in a page of the logs, or on the item whose value
   * has a run that starts there. The action may free its item.
   */
  public void forEachItemIn(int page, LongConsumer action) {
    if (Owner.isValue(pool.owners.of(page))) {
      action.accept(valuePages.recordOf(page));
      return;
    }
    long spillOwner = pages.spillOwner(page);
    // The page goes with its last record, so this is asked first.
    boolean hasOwnRecords = pages.firstLive(page) != NO_ITEM;
    if (spillOwner != NO_ITEM) {
      action.accept(spillOwner);
    }
    if (hasOwnRecords) {
      pages.forEachLive(page, action);
    }
  }

  /** The first item that {@link #forEachItemIn} would meet. */
  public long firstItemIn(int page) {
    if (Owner.isValue(pool.owners.of(page))) {
      return valuePages.recordOf(page);
    }
    return pages.spillOwner(page) != NO_ITEM ? pages.spillOwner(page) : pages.firstLive(page);
  }

  public int items() {
    return window.items() + main.items();
  }

  public long liveBytes() {
    return window.storedBytes() + main.storedBytes();
  }

  public long logBytes() {
    return (long) (window.pageCount() + main.pageCount()) * PAGE_BYTES;
  }

  /** The pages of the logs and of the values. */
  public int pageCount() {
    return window.pageCount() + main.pageCount() + valuePages.pageCount();
  }

  public long deadBytes() {
    return logBytes() - recordBytes;
  }

  public void clear() {
    window.clear();
    main.clear();
    valuePages.clear();
    pages.byDirt.clear();
    pages.byExpiry.clear();
    recordBytes = 0;
  }
}
