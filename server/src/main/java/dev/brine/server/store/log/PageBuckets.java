package dev.brine.server.store.log;

import static dev.brine.server.memory.Slabs.NO_PAGE;

import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.Slabs;
import java.util.Arrays;

/** Sorts pages into up to 64 buckets, with every operation in constant time. */
public final class PageBuckets {
  static final int BUCKETS = Long.SIZE;
  public static final int NONE = -1;

  private final PagePool pool;
  private final int linksOffset;
  private final int bucketOffset;
  private final int[] firstPages = new int[BUCKETS];
  private long occupied;

  /** Uses two ints and one byte of each page's descriptor, at the given offsets. */
  PageBuckets(PagePool pool, int linksOffset, int bucketOffset) {
    this.pool = pool;
    this.linksOffset = linksOffset;
    this.bucketOffset = bucketOffset;
  }

  /** Must come first for a page that is new to this shard. */
  void adopt(int page) {
    pool.putByte(Slabs.descriptorOf(page) + bucketOffset, NONE);
  }

  public void move(int page, int bucket) {
    long descriptor = Slabs.descriptorOf(page);
    int old = pool.getByte(descriptor + bucketOffset);
    if (old == bucket) {
      return;
    }
    if (old != NONE) {
      link(old, pool.getInt(previousField(page)), pool.getInt(nextField(page)));
    }
    if (bucket != NONE) {
      link(bucket, page, firstPages[bucket]);
      link(bucket, NO_PAGE, page);
    }
    pool.putByte(descriptor + bucketOffset, bucket);
  }

  public int firstIn(int bucket) {
    return firstPages[bucket];
  }

  /** One bit for each bucket that holds a page. */
  long occupied() {
    return occupied;
  }

  public void clear() {
    Arrays.fill(firstPages, NO_PAGE);
    occupied = 0;
  }

  private void link(int bucket, int before, int after) {
    if (before == NO_PAGE) {
      firstPages[bucket] = after;
      occupied = after == NO_PAGE ? occupied & ~(1L << bucket) : occupied | 1L << bucket;
    } else {
      pool.putInt(nextField(before), after);
    }
    if (after != NO_PAGE) {
      pool.putInt(previousField(after), before);
    }
  }

  private long nextField(int page) {
    return Slabs.descriptorOf(page) + linksOffset;
  }

  private long previousField(int page) {
    return nextField(page) + Integer.BYTES;
  }
}
