package dev.brine.server.store.engine;

import static dev.brine.server.memory.PagePool.NO_PAGE;
import static dev.brine.server.memory.PagePool.PAGE_BYTES;

import dev.brine.server.memory.PageList;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.PagedArray;
import dev.brine.server.memory.RunList;
import dev.brine.server.store.Clock;
import dev.brine.server.store.Upload;
import dev.brine.server.store.ValueSink;
import dev.brine.server.store.log.Records;
import dev.brine.server.store.log.ValuePages;
import dev.brine.server.store.reclaim.Reclaimer;
import java.nio.ByteBuffer;

/** An {@link Upload} into pages of the pool, which become the item's own. */
final class PagedUpload implements Upload {
  /** A shorter run is not worth any effort. */
  private static final int SOUGHT_FROM_PAGES = 8;

  final RunList pages;

  private final PagePool pool;
  private final Reclaimer reclaimer;
  private final Clock clock;
  private final int wholePages;
  private int size;

  /** The run that is being written, or was last. */
  private int current = NO_PAGE;

  /** The size at the end of that run. */
  private int currentEnd;

  PagedUpload(PagePool pool, Reclaimer reclaimer, Clock clock, int expectedLength) {
    this.pool = pool;
    this.reclaimer = reclaimer;
    this.clock = clock;
    this.pages = new RunList(pool);
    this.wholePages = Records.wholePages(expectedLength);
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public int capacity() {
    return pages.pageCount() * PAGE_BYTES;
  }

  @Override
  public boolean grow(int capacity) {
    int wanted =
        Math.min(PagedArray.pagesFor(capacity) - pages.pageCount(), STEP_BYTES / PAGE_BYTES);
    // The page of the remainder goes back when the value is put, so it is no part of a run.
    int run =
        pages.pageCount() < wholePages ? Math.min(wanted, wholePages - pages.pageCount()) : wanted;
    boolean madeRoom =
        pool.freePages() >= wanted || reclaimer.makeRoom(null, wanted, clock.millis());
    if (madeRoom && run >= SOUGHT_FROM_PAGES) {
      reclaimer.makeRun(run, clock.millis());
    }
    int taken = pool.takeWithinLimit(run, pages);
    return (taken < run ? taken : taken + pool.takeWithinLimit(wanted - run, pages)) > 0
        || madeRoom;
  }

  @Override
  public ByteBuffer space() {
    if (size == currentEnd) {
      current = current == NO_PAGE ? pages.firstPage() : PageList.next(pool, current);
      currentEnd += RunList.length(pool, current) * PAGE_BYTES;
    }
    long start = PagePool.addressOf(current);
    int end = PagePool.offsetInSlab(start) + RunList.length(pool, current) * PAGE_BYTES;
    return pool.slabOf(start).slice(end - (currentEnd - size), currentEnd - size);
  }

  @Override
  public void advance(int bytes) {
    size += bytes;
  }

  @Override
  public void read(ValueSink sink) {
    ValuePages.read(pool, pages.firstPage(), size, sink);
  }

  @Override
  public void close() {
    if (!pages.isEmpty()) {
      pool.releaseAll(pages);
    }
  }
}
