package dev.brine.server.memory;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.MappedByteBuffer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * All the cache's memory: equal off-heap pages, shared by every shard and taken from the system a
 * slab at a time.
 *
 * <pre>
 * address   | slab: 15 bits | page in slab: 10 bits | offset: 13 bits |
 * slab      | descriptors: 1,024 x 40 bytes = 5 pages | 1,019 pages | 64 spare bytes |
 * </pre>
 *
 * <p>A page's descriptor holds its list links, and whatever else its owner wants. Descriptors come
 * first in a slab, so neither page 0 nor address 0 is ever handed out. The spare bytes let keys be
 * read in whole words up to the last byte.
 *
 * <p>The system may refuse a slab. The limit then falls to what it has granted, and whoever finds
 * no page must leave things as they were.
 *
 * <p>Taking and releasing pages is thread-safe; this monitor is the innermost lock. The contents of
 * a page belong to whoever took it.
 */
public class PagePool {
  private static final Logger LOG = LoggerFactory.getLogger(PagePool.class);
  public static final int PAGE_SHIFT = 13;
  public static final int PAGE_BYTES = 1 << PAGE_SHIFT;
  public static final int NO_PAGE = 0;
  public static final int CACHE_LINE_BYTES = 64;
  public static final int SLAB_BYTES = 1 << 23;
  public static final int ADDRESS_BITS = 38;

  /** Stops a little short of the address space, which leaves room to overdraw. */
  public static final long MAX_BYTES = 250L << 30;

  /** Where a page's owner may start to use the descriptor, after the two links. */
  public static final int DESCRIPTOR_FREE_START = 8;

  /** How far past any address it is safe to read. */
  public static final int SPARE_BYTES = 64;

  private static final int DESCRIPTOR_BYTES = 40;
  static final int SLAB_PAGES = SLAB_BYTES / PAGE_BYTES;
  private static final int DESCRIPTOR_PAGES = SLAB_PAGES * DESCRIPTOR_BYTES / PAGE_BYTES;
  private static final int MAX_SLABS = (int) ((1L << ADDRESS_BITS) / SLAB_BYTES);

  /** The longest run of neighbouring pages that the pool hands out. */
  public static final int MAX_RUN_PAGES = FreePages.BLOCK_PAGES;

  /**
   * The JVM dies if it cannot have memory for its compilers and buffers, so the cache stops short.
   */
  private static final long LEFT_FOR_THE_JVM_BYTES = 64 << 20;

  private static final int SORTED_AT_ONCE = 256;

  /** Held back for {@link #take}, so that an ordinary overdraft stays within the limit. */
  private static final int HEADROOM_PAGES = 12;

  private static final byte[] ZEROS = new byte[PAGE_BYTES];

  public final PageOwners owners = new PageOwners(MAX_SLABS);

  /** Direct buffers are of this type, and naming it saves a class check on every access. */
  private final MappedByteBuffer[] slabs = new MappedByteBuffer[MAX_SLABS];

  @GuardedBy("this")
  private final FreePages free = new FreePages();

  /** Released pages that have yet to join {@link #free}, so that a flush takes constant time. */
  private final PageList unsorted = new PageList(this);

  private final RunList unsortedRuns = new RunList(this);

  /** Written under the monitor, after the slab. */
  private volatile int slabCount;

  private volatile long limitBytes;
  private volatile long grantedBytes = Long.MAX_VALUE;
  private volatile int limitPages;
  private volatile int usedPages;

  public PagePool(long limitBytes) {
    this.limitBytes = limitBytes;
    this.limitPages = pagesWithin(limitBytes);
  }

  /** A lower limit leaves the pool overdrawn until enough pages are released. */
  public synchronized void setLimitBytes(long bytes) {
    limitBytes = bytes;
    limitPages = pagesWithin(Math.min(bytes, grantedBytes));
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

  public int usedPages() {
    return usedPages;
  }

  /** Negative while the pool is overdrawn. */
  public int freePages() {
    return limitPages - usedPages;
  }

  /** The share of the limit that is in use. */
  public double fullness() {
    return (double) usedPages / limitPages;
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
    for (int taken = 0; taken < count; ) {
      int length = findRun(Math.min(count - taken, MAX_RUN_PAGES));
      if (length == 0) {
        into.trimTo(into.pageCount() - taken);
        return false;
      }
      into.add(free.take(length), length);
      usedPages = usedPages + length;
      taken += length;
    }
    return true;
  }

  /**
   * Takes a page even beyond the limit, since moving an item needs its new page before the old one
   * is free. The next write makes up for any overdraft. No page, if the system refuses it.
   */
  public synchronized int take() {
    if (findRun(1) == 0) {
      return NO_PAGE;
    }
    usedPages = usedPages + 1;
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

  public synchronized void release(int page) {
    addFree(page, 1);
    usedPages = usedPages - 1;
  }

  /** Releases a whole list in bounded time, and leaves it empty. */
  public synchronized void releaseAll(PageList pages) {
    usedPages = usedPages - pages.size();
    unsorted.addAll(pages);
    sortSome();
  }

  public synchronized void releaseAll(RunList runs) {
    usedPages = usedPages - runs.pageCount();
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
    return slabCount * SLAB_PAGES / MAX_RUN_PAGES;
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
    }
    try {
      action.run();
    } finally {
      synchronized (this) {
        free.restore(block);
      }
    }
  }

  /** Gets the next slab ready if it will soon be needed, so that no request waits for it. */
  public void growAhead() {
    if (slabCount * (SLAB_PAGES - DESCRIPTOR_PAGES) - usedPages < SLAB_PAGES / 2
        && isBelowLimit()) {
      grow();
    }
  }

  private boolean isBelowLimit() {
    return (long) slabCount * SLAB_BYTES < limitBytes;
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

  private synchronized void noteRefusal(OutOfMemoryError cause) {
    if (grantedBytes == Long.MAX_VALUE) {
      grantedBytes = (long) slabCount * SLAB_BYTES;
      setLimitBytes(limitBytes);
      LOG.warn(
          "The system refused more memory ({}). The cache stays within the {} MiB that it has.",
          cause.getMessage(),
          grantedBytes >> 20);
    }
  }

  private synchronized void addSlab(MappedByteBuffer slab) {
    int first = slabCount * SLAB_PAGES;
    free.ensureCapacity(first + SLAB_PAGES);
    owners.addSlab(slabCount);
    slabs[slabCount] = slab;
    slabCount = slabCount + 1;
    for (int block = SLAB_PAGES - MAX_RUN_PAGES; block >= 0; block -= MAX_RUN_PAGES) {
      int start = Math.max(block, DESCRIPTOR_PAGES);
      free.add(first + start, block + MAX_RUN_PAGES - start);
    }
  }

  /** Throws {@link OutOfMemoryError} if the system refuses. */
  protected MappedByteBuffer newSlab() {
    if (slabCount > 0 && ProcessLimits.bytesLeft() < SLAB_BYTES + LEFT_FOR_THE_JVM_BYTES) {
      throw new OutOfMemoryError("the process is close to its ulimit");
    }
    return (MappedByteBuffer)
        ByteBuffer.allocateDirect(SLAB_BYTES + SPARE_BYTES + CACHE_LINE_BYTES)
            .alignedSlice(CACHE_LINE_BYTES)
            .order(ByteOrder.LITTLE_ENDIAN);
  }

  public static long addressOf(int page) {
    return (long) page << PAGE_SHIFT;
  }

  public static int pageOf(long address) {
    return (int) (address >>> PAGE_SHIFT);
  }

  public static int offsetInPage(long address) {
    return (int) address & (PAGE_BYTES - 1);
  }

  public static long descriptorOf(int page) {
    return addressOf(page & -SLAB_PAGES) + (long) (page & (SLAB_PAGES - 1)) * DESCRIPTOR_BYTES;
  }

  public static int offsetInSlab(long address) {
    return (int) address & (SLAB_BYTES - 1);
  }

  public ByteBuffer slabOf(long address) {
    return slab(slabNumber(address));
  }

  ByteBuffer slab(int number) {
    return slabs[number];
  }

  static int slabNumber(long address) {
    return (int) (address >>> Integer.numberOfTrailingZeros(SLAB_BYTES));
  }

  public long getLong(long address) {
    return slabOf(address).getLong(offsetInSlab(address));
  }

  public void putLong(long address, long value) {
    slabOf(address).putLong(offsetInSlab(address), value);
  }

  public int getInt(long address) {
    return slabOf(address).getInt(offsetInSlab(address));
  }

  public void putInt(long address, int value) {
    slabOf(address).putInt(offsetInSlab(address), value);
  }

  public int getChar(long address) {
    return slabOf(address).getChar(offsetInSlab(address));
  }

  public void putChar(long address, int value) {
    slabOf(address).putChar(offsetInSlab(address), (char) value);
  }

  public int getByte(long address) {
    return slabOf(address).get(offsetInSlab(address));
  }

  public void putByte(long address, int value) {
    slabOf(address).put(offsetInSlab(address), (byte) value);
  }

  /** Copies between two ranges that each lie within a run. They may overlap. */
  public void copy(long from, long to, int length) {
    slabOf(to).put(offsetInSlab(to), slabOf(from), offsetInSlab(from), length);
  }

  public void zero(int page) {
    long address = addressOf(page);
    slabOf(address).put(offsetInSlab(address), ZEROS);
  }

  /** Whether any thread may read there, and {@link #SPARE_BYTES} on, whoever owns the page. */
  public boolean isReadable(long address) {
    return address >= 0 && address < (long) slabCount * SLAB_BYTES;
  }

  /** Reads any address at all, from any thread. Good for warming the cache, and for no more. */
  public long peekLong(long address) {
    return isReadable(address) ? getLong(address) : 0;
  }
}
