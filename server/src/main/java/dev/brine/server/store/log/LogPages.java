package dev.brine.server.store.log;

import static dev.brine.server.memory.Slabs.NO_PAGE;
import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static dev.brine.server.table.Table.NO_ITEM;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.memory.PageList;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.Slabs;
import java.util.function.LongConsumer;

/**
 * What a shard knows of each page in its logs, kept in the page's descriptor.
 *
 * <pre>
 * 0           8             16             24                28
 * | log links | dirty links | expiry links | earliest expiry | opened at |
 * 32           34             36            38             39
 * | live bytes | first record | spill owner | dirty bucket | expiry bucket |
 * </pre>
 *
 * <p>A page may begin with the end of a record from the page before: its spill. Knowing that owner
 * and its own first record, any page can be walked or emptied alone, wherever it is in its log.
 */
public final class LogPages {
  /** Pages are ranked for cleaning by the sixteenths of them that are dead. */
  public static final int DIRT_LEVELS = 16;

  static final int NO_EXPIRY = Integer.MAX_VALUE;

  private static final int DIRTY_LINKS = Slabs.DESCRIPTOR_FREE_START;
  private static final int EXPIRY_LINKS = 16;
  private static final int EARLIEST_EXPIRY = 24;
  private static final int OPENED_AT = 28;
  private static final int LIVE_BYTES = 32;
  private static final int FIRST_RECORD = 34;
  private static final int SPILL_OWNER = 36;
  private static final int DIRTY_BUCKET = 38;
  private static final int EXPIRY_BUCKET = 39;

  private static final int NO_SPILL = PAGE_BYTES;

  public final PageBuckets byDirt;
  final PageBuckets byExpiry;
  private final PagePool pool;
  private final int owner;

  LogPages(PagePool pool, int shard) {
    this.owner = Owner.ofLog(shard);
    this.pool = pool;
    this.byDirt = new PageBuckets(pool, DIRTY_LINKS, DIRTY_BUCKET);
    this.byExpiry = new PageBuckets(pool, EXPIRY_LINKS, EXPIRY_BUCKET);
  }

  /** Takes over a page that is new to the logs. */
  void adopt(int page, int openedAt) {
    long descriptor = Slabs.descriptorOf(page);
    pool.putInt(descriptor + EARLIEST_EXPIRY, NO_EXPIRY);
    pool.putInt(descriptor + OPENED_AT, openedAt);
    pool.putChar(descriptor + LIVE_BYTES, 0);
    pool.putChar(descriptor + FIRST_RECORD, 0);
    pool.putChar(descriptor + SPILL_OWNER, NO_SPILL);
    pool.owners.mark(page, owner);
    byDirt.adopt(page);
    byExpiry.adopt(page);
  }

  public void release(int page) {
    byDirt.move(page, PageBuckets.NONE);
    byExpiry.move(page, PageBuckets.NONE);
    pool.release(page);
  }

  int openedAt(int page) {
    return (int) pool.peekLong(Slabs.descriptorOf(page) + OPENED_AT);
  }

  int earliestExpiry(int page) {
    return pool.getInt(Slabs.descriptorOf(page) + EARLIEST_EXPIRY);
  }

  void setEarliestExpiry(int page, int second) {
    pool.putInt(Slabs.descriptorOf(page) + EARLIEST_EXPIRY, second);
  }

  public int liveBytes(int page) {
    return pool.getChar(Slabs.descriptorOf(page) + LIVE_BYTES);
  }

  @CanIgnoreReturnValue
  int addLiveBytes(int page, int change) {
    int live = liveBytes(page) + change;
    pool.putChar(Slabs.descriptorOf(page) + LIVE_BYTES, live);
    return live;
  }

  void rankByDirt(int page) {
    rank(page, dirtLevel(liveBytes(page), 1));
  }

  /** The sixteenths of so many pages that would be won by moving so many bytes out of them. */
  public static int dirtLevel(int liveBytes, int pageCount) {
    return (pageCount * PAGE_BYTES - liveBytes) * DIRT_LEVELS / (pageCount * PAGE_BYTES);
  }

  public void rank(int page, int level) {
    byDirt.move(page, level == 0 ? PageBuckets.NONE : level);
  }

  /** Zero if no page is worth cleaning. */
  public int highestDirtLevel() {
    return Long.SIZE - 1 - Long.numberOfLeadingZeros(byDirt.occupied() | 1);
  }

  void setSpill(int page, long owner, int bytes) {
    pool.putChar(Slabs.descriptorOf(page) + SPILL_OWNER, Slabs.offsetInPage(owner));
    pool.putChar(Slabs.descriptorOf(page) + FIRST_RECORD, bytes);
  }

  void clearSpill(int page) {
    pool.putChar(Slabs.descriptorOf(page) + SPILL_OWNER, NO_SPILL);
  }

  /** The live record that runs on into this page, or none. */
  public long spillOwner(int page) {
    int offset = pool.getChar(Slabs.descriptorOf(page) + SPILL_OWNER);
    return offset == NO_SPILL ? NO_ITEM : Slabs.addressOf(PageList.previous(pool, page)) + offset;
  }

  /** How much of the record that runs on into this page lies in the page before. */
  public int bytesBefore(int page) {
    return PAGE_BYTES - pool.getChar(Slabs.descriptorOf(page) + SPILL_OWNER);
  }

  /** How much of this page's last record lies in the next page. */
  public int bytesAfter(int page) {
    int next = PageList.next(pool, page);
    long owner = next == NO_PAGE ? NO_ITEM : spillOwner(next);
    return owner == NO_ITEM ? 0 : Header.recordBytes(pool.getLong(owner)) - bytesBefore(next);
  }

  /** The live record after this one, which must not be the last of its log. */
  public long nextLive(long address) {
    int page = Slabs.pageOf(address);
    long next = liveFrom(page, endInPage(address));
    // Twice at most: only a page that this record runs into can have no live record of its own.
    while (next == NO_ITEM) {
      page = PageList.next(pool, page);
      next = firstLive(page);
    }
    return next;
  }

  private int endInPage(long address) {
    return Slabs.offsetInPage(address) + Header.recordBytes(pool.getLong(address));
  }

  /** The first live record that starts in this page, or none. */
  public long firstLive(int page) {
    long field = Slabs.descriptorOf(page) + FIRST_RECORD;
    long address = liveFrom(page, pool.getChar(field));
    if (address != NO_ITEM) {
      pool.putChar(field, Slabs.offsetInPage(address));
    }
    return address;
  }

  /**
   * Runs an action on each live record that starts in a page. The action may free that record, and
   * the page goes with the last one, so the next is always found beforehand.
   */
  public void forEachLive(int page, LongConsumer action) {
    for (long address = firstLive(page); address != NO_ITEM; ) {
      long next = liveFrom(page, endInPage(address));
      action.accept(address);
      address = next;
    }
  }

  private long liveFrom(int page, int start) {
    for (int offset = start; offset < PAGE_BYTES; ) {
      long address = Slabs.addressOf(page) + offset;
      // The low half of a header has all that is needed, and the end marker is only that wide.
      int header = pool.getInt(address);
      if (Header.keyLength(header) == 0) {
        break;
      } else if (!Header.isDead(header)) {
        return address;
      }
      offset += Header.recordBytes(header);
    }
    return NO_ITEM;
  }
}
