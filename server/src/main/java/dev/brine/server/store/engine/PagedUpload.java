package dev.brine.server.store.engine;

import static dev.brine.server.memory.Slabs.NO_PAGE;
import static dev.brine.server.memory.Slabs.PAGE_BYTES;

import dev.brine.server.memory.PageList;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.PagedArray;
import dev.brine.server.memory.RunList;
import dev.brine.server.memory.Slabs;
import dev.brine.server.store.Clock;
import dev.brine.server.store.Upload;
import dev.brine.server.store.ValueSink;
import dev.brine.server.store.log.Records;
import dev.brine.server.store.log.ValuePages;
import dev.brine.server.store.reclaim.Compactor;
import dev.brine.server.store.reclaim.Reclaimer;
import java.nio.ByteBuffer;

/** An {@link Upload} into pages of the pool, which become the item's own. */
final class PagedUpload implements Upload {
  /** A shorter run is not worth any effort. */
  private static final int SOUGHT_FROM_PAGES = 8;

  /** Free pages find free neighbours only if some are left lying: up to one in so many. */
  private static final int PAGES_PER_SPARE = 128;

  /** After so many it takes what there is, since other writers may be using up what it frees. */
  private static final int MAX_STEPS_WITHOUT_TAKING = 16;

  /** All uploads together borrow no more than this, unless one alone needs more. */
  private static final int MAX_OVERDRAFT_PAGES = (32 << 20) / PAGE_BYTES;

  final RunList pages;

  private final PagePool pool;
  private final Reclaimer reclaimer;
  private final Compactor compactor;
  private final Clock clock;
  private final int wholePages;
  private int stepsWithoutTaking;
  private int size;
  private int creditPages;
  private int borrowedPages;

  /** The run that is being written, or was last. */
  private int current = NO_PAGE;

  /** The size at the end of that run. */
  private int currentEnd;

  PagedUpload(
      PagePool pool, Reclaimer reclaimer, Compactor compactor, Clock clock, int expectedLength) {
    this.compactor = compactor;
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
    boolean lacksRun = run >= SOUGHT_FROM_PAGES && pool.longestRun(run) < run;
    int needed = lacksRun ? Compactor.FREE_PAGES_NEEDED : wanted;
    int welcome = lacksRun ? Math.max(needed, pool.limitPages() / PAGES_PER_SPARE) : needed;
    int free = pool.freePages();
    int lacking = welcome - Math.max(0, free);
    boolean madeRoom = lacking <= 0 || reclaimer.freeMore(lacking, clock.millis());
    // Like any small write, a short step pays for its own pages and not for a debt that it finds.
    if (madeRoom && free < 0 && wanted < SOUGHT_FROM_PAGES && pool.take(wanted, pages)) {
      return true;
    } else if (madeRoom
        && pool.freePages() < needed
        && stepsWithoutTaking++ < MAX_STEPS_WITHOUT_TAKING) {
      return true;
    }
    stepsWithoutTaking = 0;
    int taken = pool.takeWithinLimit(lacksRun ? bestRun(run) : run, pages);
    taken += taken == run ? pool.takeWithinLimit(wanted - run, pages) : 0;
    return taken > 0 || madeRoom || takeOnCredit(wanted);
  }

  /** A fair run is taken alone, as the next step will find another rather than scraps. */
  private int bestRun(int wanted) {
    if (pool.longestRun(wanted) < Math.min(wanted, Compactor.LONG_RUN_PAGES)) {
      compactor.clearBlock(clock.millis());
    }
    int longest = pool.longestRun(wanted);
    return longest >= SOUGHT_FROM_PAGES ? longest : wanted;
  }

  private boolean takeOnCredit(int wanted) {
    int count = Math.min(wanted, creditPages - borrowedPages);
    boolean taken =
        count > 0
            && -pool.freePages() <= Math.max(MAX_OVERDRAFT_PAGES, borrowedPages)
            && pool.take(count, pages);
    borrowedPages += taken ? count : 0;
    return taken;
  }

  @Override
  public void borrow(int replacedBytes) {
    creditPages = PagedArray.pagesFor(replacedBytes);
  }

  @Override
  public ByteBuffer space() {
    if (size == currentEnd) {
      current = current == NO_PAGE ? pages.firstPage() : PageList.next(pool, current);
      currentEnd += RunList.length(pool, current) * PAGE_BYTES;
    }
    long start = Slabs.addressOf(current);
    int end = Slabs.offsetInSlab(start) + RunList.length(pool, current) * PAGE_BYTES;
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
