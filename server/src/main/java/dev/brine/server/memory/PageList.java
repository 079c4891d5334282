package dev.brine.server.memory;

import static dev.brine.server.memory.Slabs.NO_PAGE;

/** A doubly linked list of pages, with the links in their descriptors. A page is in one at most. */
public final class PageList {
  private static final int NEXT = 0;
  private static final int PREVIOUS = 4;

  private final PagePool pool;
  private int first;
  private int last;
  private int size;

  public PageList(PagePool pool) {
    this.pool = pool;
  }

  public int size() {
    return size;
  }

  public boolean isEmpty() {
    return size == 0;
  }

  public int first() {
    return first;
  }

  public int last() {
    return last;
  }

  public static int next(PagePool pool, int page) {
    return pool.getInt(Slabs.descriptorOf(page) + NEXT);
  }

  public static int previous(PagePool pool, int page) {
    return pool.getInt(Slabs.descriptorOf(page) + PREVIOUS);
  }

  public void addLast(int page) {
    link(last, page);
    link(page, NO_PAGE);
    size++;
  }

  /** Moves all of another list to the end of this one, in constant time. */
  public void addAll(PageList other) {
    if (!other.isEmpty()) {
      link(last, other.first);
      last = other.last;
      size += other.size;
      other.forget();
    }
  }

  public void remove(int page) {
    link(previous(pool, page), next(pool, page));
    size--;
  }

  /**
   * Moves a stretch of so many pages to the end of another list. The links within it stay as they
   * are.
   */
  void moveRange(int from, int to, int count, PageList into) {
    link(previous(pool, from), next(pool, to));
    size -= count;
    into.link(into.last, from);
    into.link(to, NO_PAGE);
    into.size += count;
  }

  /** Moves all of another list, which must not be empty, to the place of one page. */
  void replace(int page, PageList other) {
    int after = next(pool, page);
    link(previous(pool, page), other.first);
    link(other.last, after);
    size += other.size - 1;
    other.forget();
  }

  private void forget() {
    first = NO_PAGE;
    last = NO_PAGE;
    size = 0;
  }

  public int removeLast() {
    int page = last;
    remove(page);
    return page;
  }

  private void link(int before, int after) {
    if (before == NO_PAGE) {
      first = after;
    } else {
      pool.putInt(Slabs.descriptorOf(before) + NEXT, after);
    }
    if (after == NO_PAGE) {
      last = before;
    } else {
      pool.putInt(Slabs.descriptorOf(after) + PREVIOUS, before);
    }
  }
}
