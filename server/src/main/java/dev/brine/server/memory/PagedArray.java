package dev.brine.server.memory;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;

import java.util.Arrays;

/** A zeroed array that grows a page at a time, read as longs or as ints. */
public final class PagedArray {
  private final PagePool pool;
  private final PageList owned;
  private int[] pages = new int[1];

  public PagedArray(PagePool pool) {
    this.pool = pool;
    this.owned = new PageList(pool);
  }

  public static int pagesFor(long bytes) {
    return (int) ((bytes + PAGE_BYTES - 1) / PAGE_BYTES);
  }

  public int pageCount() {
    return owned.size();
  }

  public long bytes() {
    return (long) pageCount() * PAGE_BYTES;
  }

  /** Adds a page, overdrawing the pool if need be. False if the system refuses it. */
  public boolean addPage() {
    if (pageCount() == pages.length) {
      pages = Arrays.copyOf(pages, 2 * pages.length);
    }
    int page = pool.take();
    if (page != Slabs.NO_PAGE) {
      adopt(page);
    }
    return page != Slabs.NO_PAGE;
  }

  private void adopt(int page) {
    pool.zero(page);
    pages[pageCount()] = page;
    owned.addLast(page);
  }

  /** A new array of one page, which it takes from this one, and so cannot be refused. */
  public PagedArray splitOffPage() {
    PagedArray single = new PagedArray(pool);
    single.adopt(owned.removeLast());
    return single;
  }

  /** Gives every page back. The array may grow again afterwards. */
  public void release() {
    pool.releaseAll(owned);
  }

  public long getLong(int index) {
    return pool.getLong(addressOf(8L * index));
  }

  public void putLong(int index, long value) {
    pool.putLong(addressOf(8L * index), value);
  }

  public int getInt(int index) {
    return pool.getInt(addressOf(4L * index));
  }

  public void putInt(int index, int value) {
    pool.putInt(addressOf(4L * index), value);
  }

  /** Reads at any byte offset without the owner's lock, as {@link Slabs#peekLong} does. */
  public long peek(long byteOffset) {
    return pool.peekLong(guessAddress(byteOffset));
  }

  public PagePool pool() {
    return pool;
  }

  /** Never fails, though without the lock it may be wrong. */
  public long guessAddress(long byteOffset) {
    int[] snapshot = pages;
    int page = snapshot[Slabs.pageOf(byteOffset) & (snapshot.length - 1)];
    return Slabs.addressOf(page) | Slabs.offsetInPage(byteOffset);
  }

  public long addressOf(long byteOffset) {
    return Slabs.addressOf(pages[Slabs.pageOf(byteOffset)]) | Slabs.offsetInPage(byteOffset);
  }
}
