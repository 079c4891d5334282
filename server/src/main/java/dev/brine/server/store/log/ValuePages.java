package dev.brine.server.store.log;

import static dev.brine.server.memory.Slabs.NO_PAGE;
import static dev.brine.server.memory.Slabs.PAGE_BYTES;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.brine.server.memory.PageList;
import dev.brine.server.memory.PageOwners;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.PagedArray;
import dev.brine.server.memory.RunList;
import dev.brine.server.memory.Slabs;
import dev.brine.server.store.PinnedValue;
import dev.brine.server.store.ValueSink;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The whole pages of a shard's large values, and the pins on them. A value that is freed while it
 * is pinned keeps its pages until the last pin is released.
 *
 * <p>The shard's lock guards the list. Pins are released without it, so this monitor guards them.
 */
public final class ValuePages {
  /** A pinned value. All its readers share this, and each closes it once. */
  private final class Pinned implements PinnedValue {
    final int firstPage;
    final int bytes;
    int pins;

    /** None while the value is still an item's. */
    @Nullable RunList orphaned;

    Pinned(int firstPage, int bytes) {
      this.firstPage = firstPage;
      this.bytes = bytes;
    }

    @Override
    public int bytes() {
      return bytes;
    }

    @Override
    public void forEachRun(ValueSink sink) {
      read(pool, firstPage, bytes, sink);
    }

    @Override
    public void close() {
      unpin(this);
    }
  }

  /** Each run knows the address of its record, so that it can be moved. */
  private static final int RECORD = RunList.DESCRIPTOR_FREE_START;

  private final PagePool pool;
  private final Records records;
  private final int owner;

  /** Every value is one stretch of this list, so that a flush can release them all at once. */
  private final RunList pages;

  private final RunList leaving;

  /** By first page. */
  @GuardedBy("this")
  private final Map<Integer, Pinned> pinned = new HashMap<>();

  private volatile int orphanedPages;

  ValuePages(PagePool pool, Records records, int shard) {
    this.records = records;
    this.owner = Owner.ofValue(shard);
    this.pool = pool;
    this.pages = new RunList(pool);
    this.leaving = new RunList(pool);
  }

  /** With those that only a pin keeps. */
  int pageCount() {
    return pages.pageCount() + orphanedPages;
  }

  /** Takes over the pages that a record names. */
  void add(long record, RunList value) {
    mark(value.firstPage(), value.pageCount(), owner, record);
    pages.addAll(value);
  }

  void noteMove(long record, int firstPage, int pageCount) {
    mark(firstPage, pageCount, owner, record);
  }

  private void mark(int firstPage, int pageCount, int mark, long record) {
    for (int head = firstPage, left = pageCount; left > 0; head = PageList.next(pool, head)) {
      pool.owners.mark(head, mark);
      pool.putLong(Slabs.descriptorOf(head) + RECORD, record);
      left -= RunList.length(pool, head);
    }
  }

  long recordOf(int head) {
    return pool.getLong(Slabs.descriptorOf(head) + RECORD);
  }

  /** Copies a run to other pages, unless its value is pinned or the system refuses them. */
  public void relocate(int head) {
    long record = recordOf(head);
    long header = records.header(record);
    int firstPage = records.firstValuePage(record, header);
    int length = RunList.length(pool, head);
    if (isPinned(firstPage) || !pool.take(length, leaving)) {
      return;
    }
    for (int to = leaving.firstPage(), done = 0; done < length; to = PageList.next(pool, to)) {
      pool.copy(
          Slabs.addressOf(head + done), Slabs.addressOf(to), RunList.length(pool, to) * PAGE_BYTES);
      done += RunList.length(pool, to);
    }
    mark(leaving.firstPage(), length, owner, record);
    if (head == firstPage) {
      records.setValuePages(
          record, header, records.valueLength(record, header), leaving.firstPage());
    }
    pages.exchange(head, leaving);
    pool.releaseAll(leaving);
  }

  public synchronized boolean isPinned(int firstPage) {
    return !pinned.isEmpty() && pinned.containsKey(firstPage);
  }

  synchronized void free(int firstPage, int pageCount) {
    Pinned value = pinned.isEmpty() ? null : pinned.get(firstPage);
    if (value != null) {
      orphan(value);
    } else {
      pages.moveRuns(firstPage, pageCount, leaving);
      pool.releaseAll(leaving);
    }
  }

  synchronized void clear() {
    pinned.values().forEach(this::orphan);
    pool.releaseAll(pages);
  }

  private synchronized void orphan(Pinned value) {
    if (value.orphaned == null) {
      int pageCount = PagedArray.pagesFor(value.bytes);
      RunList orphaned = new RunList(pool);
      mark(value.firstPage, pageCount, PageOwners.NOBODY, 0);
      pages.moveRuns(value.firstPage, pageCount, orphaned);
      value.orphaned = orphaned;
      orphanedPages = orphanedPages + pageCount;
    }
  }

  public synchronized PinnedValue pin(int firstPage, int bytes) {
    Pinned value = pinned.get(firstPage);
    if (value == null) {
      value = new Pinned(firstPage, bytes);
      pinned.put(firstPage, value);
    }
    value.pins++;
    return value;
  }

  private synchronized void unpin(Pinned value) {
    if (--value.pins == 0) {
      pinned.remove(value.firstPage);
      if (value.orphaned != null) {
        orphanedPages = orphanedPages - value.orphaned.pageCount();
        pool.releaseAll(value.orphaned);
      }
    }
  }

  /** Shows so many bytes of a list of runs. The links within a value never change. */
  public static void read(PagePool pool, int firstPage, int bytes, ValueSink sink) {
    int page = firstPage;
    for (int left = bytes; left > 0; ) {
      int run = RunList.length(pool, page);
      long address = Slabs.addressOf(page);
      sink.write(
          pool.slabOf(address), Slabs.offsetInSlab(address), Math.min(left, run * PAGE_BYTES));
      left -= run * PAGE_BYTES;
      page = left > 0 ? PageList.next(pool, page) : NO_PAGE;
    }
  }
}
