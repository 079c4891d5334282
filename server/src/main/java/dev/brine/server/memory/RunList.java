package dev.brine.server.memory;

/**
 * A list of runs of neighbouring pages. Only the first page of a run has links, and its descriptor
 * holds the run's length. So the work on a large value grows with its runs and not with its pages.
 */
public final class RunList {
  private static final int LENGTH = Slabs.DESCRIPTOR_FREE_START;

  /** Where the owner of a run may start to use its descriptor. */
  public static final int DESCRIPTOR_FREE_START = 16;

  private final PagePool pool;
  private final PageList heads;
  private int pageCount;

  public RunList(PagePool pool) {
    this.pool = pool;
    this.heads = new PageList(pool);
  }

  /** The pages in the run that starts here. The next run is {@link PageList#next}. */
  public static int length(PagePool pool, int head) {
    return pool.getInt(Slabs.descriptorOf(head) + LENGTH);
  }

  private void setLength(int head, int length) {
    pool.putInt(Slabs.descriptorOf(head) + LENGTH, length);
  }

  public int pageCount() {
    return pageCount;
  }

  public boolean isEmpty() {
    return pageCount == 0;
  }

  public int firstPage() {
    return heads.first();
  }

  public int lastPage() {
    return heads.last() + length(pool, heads.last()) - 1;
  }

  void add(int head, int length) {
    heads.addLast(head);
    setLength(head, length);
    pageCount += length;
  }

  /** Returns the head, which still knows its length. */
  int removeLastRun() {
    pageCount -= length(pool, heads.last());
    return heads.removeLast();
  }

  /** Releases the pages past so many. */
  public void trimTo(int pages) {
    while (pageCount > pages) {
      int last = lastPage();
      int head = removeLastRun();
      if (last > head) {
        add(head, last - head);
      }
      pool.release(last);
    }
  }

  /** Moves all of another list to the end of this one, in constant time. */
  public void addAll(RunList other) {
    heads.addAll(other.heads);
    pageCount += other.pageCount;
    other.pageCount = 0;
  }

  /** Puts all of another list in the place of one run, which goes to that list. */
  public void exchange(int head, RunList other) {
    int length = length(pool, head);
    pageCount += other.pageCount - length;
    heads.replace(head, other.heads);
    other.pageCount = 0;
    other.add(head, length);
  }

  /** Moves the runs that make up so many pages, from a given one on, to the end of another list. */
  public void moveRuns(int from, int pages, RunList into) {
    int last = from;
    int runs = 1;
    for (int left = pages - length(pool, from); left > 0; left -= length(pool, last), runs++) {
      last = PageList.next(pool, last);
    }
    heads.moveRange(from, last, runs, into.heads);
    pageCount -= pages;
    into.pageCount += pages;
  }
}
