package dev.brine.server.memory;

import static dev.brine.server.memory.Slabs.NO_PAGE;
import static dev.brine.server.memory.Slabs.PAGE_BYTES;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.nio.MappedByteBuffer;
import java.util.function.LongUnaryOperator;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Hands out the pages that every shard shares, within a limit, and takes slabs from the system as
 * they are needed.
 *
 * <p>The system may refuse a slab. The limit then falls to what it has granted, and whoever finds
 * no page must leave things as they were.
 *
 * <p>Taking and releasing pages is thread-safe. Single pages pass through the thread's own {@link
 * Stash}, so a writer that reuses what it frees touches nothing shared. No lock but a stash's is
 * taken under this monitor. The contents of a page belong to whoever took it.
 */
public class PagePool extends Slabs {
  private static final Logger LOG = LoggerFactory.getLogger(PagePool.class);

  /** The longest run of neighbouring pages that the pool hands out. */
  public static final int MAX_RUN_PAGES = FreePages.BLOCK_PAGES;

  private static final int SORTED_AT_ONCE = 256;

  /** Held back for {@link #take}, so that an ordinary overdraft stays within the limit. */
  private static final int HEADROOM_PAGES = 12;

  /**
   * A stash keeps what it is given up to this overdraft, or one that moves items would never fill.
   */
  private static final int TOLERATED_OVERDRAFT_PAGES = HEADROOM_PAGES / 2;

  /** Threads that start together have neighbouring ids, and so a stash each. */
  private static final int STASHES = 128;

  public final PageOwners owners = new PageOwners(MAX_SLABS);

  private final SlabSource source;
  private final Stash[] stashes = Stream.generate(Stash::new).limit(STASHES).toArray(Stash[]::new);

  @GuardedBy("this")
  private final FreePages free = new FreePages();

  /** Released pages that have yet to join {@link #free}, so that a flush takes constant time. */
  private final PageList unsorted = new PageList(this);

  private final RunList unsortedRuns = new RunList(this);

  private volatile long limitBytes;
  private volatile long grantedBytes = Long.MAX_VALUE;
  private volatile LongUnaryOperator setAside = limit -> 0;
  private volatile int limitPages;

  /** Those in use, and those in stashes. */
  private volatile int drawnPages;

  /** While a block is being cleared, its pages must not be stashed and used again. */
  private volatile int withheldBlocks;

  public PagePool(long limitBytes) {
    this(limitBytes, SlabSource.collected());
  }

  public PagePool(long limitBytes, SlabSource source) {
    this.source = source;
    this.limitBytes = limitBytes;
    this.limitPages = pagesWithin(limitBytes);
  }

  /** A lower limit leaves the pool overdrawn until enough pages are released. */
  public synchronized void setLimitBytes(long bytes) {
    limitBytes = bytes;
    limitPages = pagesWithin(usableBytes());
  }

  /** Leaves so much of the limit unused. */
  public synchronized void setAside(LongUnaryOperator bytesByLimit) {
    setAside = bytesByLimit;
    setLimitBytes(limitBytes);
  }

  private long usableBytes() {
    long bytes = Math.min(limitBytes, grantedBytes);
    return bytes - setAside.applyAsLong(bytes);
  }

  private static int pagesWithin(long bytes) {
    int pages = (int) (bytes / PAGE_BYTES);
    int slabsNeeded = (pages + SLAB_PAGES - 1) / SLAB_PAGES;
    return pages - slabsNeeded * DESCRIPTOR_PAGES - HEADROOM_PAGES;
  }

  public long limitBytes() {
    return limitBytes;
  }

  /** What the system had granted when it refused more. Without bound until then. */
  public long grantedBytes() {
    return grantedBytes;
  }

  /** Lets the pool ask the system for slabs again. */
  public synchronized void forgetRefusal() {
    grantedBytes = Long.MAX_VALUE;
    setLimitBytes(limitBytes);
  }

  public int limitPages() {
    return limitPages;
  }

  /** Looks at every stash. */
  public int usedPages() {
    int used = drawnPages;
    for (Stash stash : stashes) {
      used -= stash.size();
    }
    return used;
  }

  public boolean isOverdrawn() {
    return drawnPages > limitPages && usedPages() > limitPages;
  }

  /** Those that this thread could take within the limit. It may be negative. */
  public int freePages() {
    return limitPages - drawnPages + ownStash().size();
  }

  /** About the share of the limit that is in use. */
  public double fullness() {
    return (double) drawnPages / limitPages;
  }

  private Stash ownStash() {
    return stashes[(int) Thread.currentThread().getId() & (STASHES - 1)];
  }

  /** All stashes together stay under an eighth of the limit. */
  private int stashPages() {
    return Math.min(Stash.MAX_PAGES, limitPages / (8 * STASHES) + 1);
  }

  /** Makes the pages in all stashes free for any thread. */
  public void emptyStashes() {
    for (Stash stash : stashes) {
      if (stash.size() > 0) {
        unstash(stash, Stash.MAX_PAGES);
      }
    }
  }

  private synchronized void unstash(Stash stash, int count) {
    for (int left = count, page; left > 0 && (page = stash.pop()) != NO_PAGE; left--) {
      releaseShared(page);
    }
  }

  /** As {@link #take(int, RunList)}, but only as many as the limit allows. Returns their number. */
  public synchronized int takeWithinLimit(int count, RunList into) {
    int allowed = Math.max(0, Math.min(count, freePages()));
    return take(allowed, into) ? allowed : 0;
  }

  /**
   * Adds so many pages to a list, in long runs where it can. False, with the list as it was, if the
   * system refuses one.
   */
  public synchronized boolean take(int count, RunList into) {
    unstash(ownStash(), Stash.MAX_PAGES);
    for (int taken = 0; taken < count; ) {
      int length = findRun(Math.min(count - taken, MAX_RUN_PAGES));
      if (length == 0) {
        into.trimTo(into.pageCount() - taken);
        return false;
      }
      into.add(free.take(length), length);
      drawnPages = drawnPages + length;
      taken += length;
    }
    return true;
  }

  /**
   * Takes a page even beyond the limit, since moving an item needs its new page before the old one
   * is free. The next write makes up for any overdraft. No page, if the system refuses it.
   */
  public int take() {
    int page = ownStash().pop();
    return page != NO_PAGE ? page : takeAndRestock();
  }

  private synchronized int takeAndRestock() {
    if (findRun(1) == 0) {
      return NO_PAGE;
    }
    int page = takeShared();
    int spare = Math.min(stashPages() / 2, limitPages - drawnPages - Stash.MAX_PAGES);
    for (; spare > 0 && free.longestRun() > 0; spare--) {
      int next = takeShared();
      if (!ownStash().push(next, Stash.MAX_PAGES)) {
        releaseShared(next);
      }
    }
    return page;
  }

  private synchronized int takeShared() {
    drawnPages = drawnPages + 1;
    return free.take(1);
  }

  /** Tops a list up to so many pages. False if the system refuses one. */
  public boolean fill(PageList list, int count) {
    for (int page; list.size() < count; list.addLast(page)) {
      if ((page = take()) == NO_PAGE) {
        return false;
      }
    }
    return true;
  }

  /** The longest run to be had, up to so many pages. */
  public synchronized int longestRun(int bound) {
    unstash(ownStash(), Stash.MAX_PAGES);
    return findRun(bound);
  }

  /** The length of run to take next: as wanted if possible, and zero if the system refuses. */
  protected synchronized int findRun(int wanted) {
    sortSome();
    if (free.longestRun() == 0 || (free.longestRun() < wanted && isBelowLimit())) {
      grow();
    }
    return Math.min(wanted, free.longestRun());
  }

  public void release(int page) {
    owners.mark(page, PageOwners.NOBODY);
    boolean mayStash = drawnPages <= limitPages + TOLERATED_OVERDRAFT_PAGES && withheldBlocks == 0;
    if (!mayStash || !ownStash().push(page, stashPages())) {
      synchronized (this) {
        releaseShared(page);
        unstash(ownStash(), stashPages() / 2);
      }
    }
  }

  private synchronized void releaseShared(int page) {
    free.add(page, 1);
    drawnPages = drawnPages - 1;
  }

  /** Releases a whole list in bounded time, and leaves it empty. */
  public synchronized void releaseAll(PageList pages) {
    drawnPages = drawnPages - pages.size();
    unsorted.addAll(pages);
    sortSome();
  }

  public synchronized void releaseAll(RunList runs) {
    drawnPages = drawnPages - runs.pageCount();
    unsortedRuns.addAll(runs);
    sortSome();
  }

  @GuardedBy("this")
  private void sortSome() {
    for (int i = 0; i < SORTED_AT_ONCE && !unsorted.isEmpty(); i++) {
      addFree(unsorted.removeLast(), 1);
    }
    for (int i = 0; i < SORTED_AT_ONCE && !unsortedRuns.isEmpty(); i++) {
      int head = unsortedRuns.removeLastRun();
      addFree(head, RunList.length(this, head));
    }
  }

  @GuardedBy("this")
  private void addFree(int first, int count) {
    owners.mark(first, PageOwners.NOBODY);
    free.add(first, count);
  }

  /** Whether every released page is known to be free. */
  public synchronized boolean isSorted() {
    return unsorted.isEmpty() && unsortedRuns.isEmpty();
  }

  /** Blocks are the aligned stretches of {@link #MAX_RUN_PAGES}, within which runs form. */
  public int blockCount() {
    return slabCount() * SLAB_PAGES / MAX_RUN_PAGES;
  }

  public synchronized boolean isFree(int page) {
    return free.isFree(page);
  }

  /**
   * Runs an action while none of a block's pages can be taken, unless someone else is doing the
   * same.
   */
  public void whileWithholding(int block, Runnable action) {
    synchronized (this) {
      if (!free.withhold(block)) {
        return;
      }
      withheldBlocks = withheldBlocks + 1;
    }
    try {
      action.run();
    } finally {
      synchronized (this) {
        free.restore(block);
        withheldBlocks = withheldBlocks - 1;
      }
    }
  }

  /** Gets the next slab ready if it will soon be needed, so that no request waits for it. */
  public void growAhead() {
    if (slabCount() * (SLAB_PAGES - DESCRIPTOR_PAGES) - drawnPages < SLAB_PAGES / 2
        && isBelowLimit()) {
      grow();
      touchLatestSlab(usableBytes());
    }
  }

  private boolean isBelowLimit() {
    return (long) slabCount() * SLAB_BYTES < usableBytes();
  }

  private void grow() {
    // Asking again would cost a full collection and half a second each time.
    if (grantedBytes != Long.MAX_VALUE) {
      return;
    }
    try {
      addSlab(newSlab());
    } catch (OutOfMemoryError e) {
      noteRefusal(e);
    }
  }

  /** Throws {@link OutOfMemoryError} if the system refuses. */
  protected MappedByteBuffer newSlab() {
    return source.next(slabCount() == 0, (limitBytes - 1) / SLAB_BYTES + 1 - slabCount());
  }

  private synchronized void noteRefusal(OutOfMemoryError cause) {
    if (grantedBytes == Long.MAX_VALUE) {
      grantedBytes = (long) slabCount() * SLAB_BYTES;
      setLimitBytes(limitBytes);
      LOG.warn(
          "The system refused more memory ({}). The cache stays within the {} MiB that it has.",
          cause.getMessage(),
          grantedBytes >> 20);
    }
  }

  private synchronized void addSlab(MappedByteBuffer slab) {
    int first = slabCount() * SLAB_PAGES;
    free.ensureCapacity(first + SLAB_PAGES);
    owners.addSlab(slabCount());
    append(slab);
    for (int block = SLAB_PAGES - MAX_RUN_PAGES; block >= 0; block -= MAX_RUN_PAGES) {
      int start = Math.max(block, DESCRIPTOR_PAGES);
      free.add(first + start, block + MAX_RUN_PAGES - start);
    }
  }
}
