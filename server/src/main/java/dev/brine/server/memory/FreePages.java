package dev.brine.server.memory;

import java.util.Arrays;
import java.util.BitSet;

/**
 * The free pages, sorted by how many neighbours are free with them.
 *
 * <p>Pages are grouped in blocks of 32, with a bit each. Blocks are kept in one list for each
 * length of their longest free run. A request is cut from the block with the shortest run that will
 * do. So single pages fill the gaps, and a block that is emptying is left alone until it is whole
 * again.
 */
final class FreePages {
  static final int BLOCK_PAGES = Integer.SIZE;

  private static final int NO_BLOCK = -1;

  private final int[] firstBlocks = new int[BLOCK_PAGES + 1];

  /** One bit for each length whose list holds a block. */
  private long lengths;

  // By block.
  private int[] masks = {};
  private int[] next = {};
  private int[] previous = {};

  /** Blocks that are being cleared, and so are in no list. */
  private final BitSet withheld = new BitSet();

  FreePages() {
    Arrays.fill(firstBlocks, NO_BLOCK);
  }

  /** Must come before a page with so high a number is added. */
  void ensureCapacity(int pages) {
    int blocks = pages / BLOCK_PAGES;
    if (masks.length < blocks) {
      next = Arrays.copyOf(next, 2 * blocks);
      previous = Arrays.copyOf(previous, 2 * blocks);
      masks = Arrays.copyOf(masks, 2 * blocks);
    }
  }

  /** Zero if no page is free. */
  int longestRun() {
    return Long.SIZE - 1 - Long.numberOfLeadingZeros(lengths | 1);
  }

  /** Adds neighbouring pages of one block. */
  void add(int first, int count) {
    int block = first / BLOCK_PAGES;
    setMask(block, masks[block] | bitsOf(first, count));
  }

  /** Takes a run of at most {@link #longestRun} pages, and returns the first. */
  int take(int count) {
    int block = firstBlocks[Long.numberOfTrailingZeros(lengths >>> count << count)];
    int starts = masks[block];
    for (int i = 1; i < count; i++) {
      starts &= starts >>> 1;
    }
    int first = block * BLOCK_PAGES + Integer.numberOfTrailingZeros(starts);
    setMask(block, masks[block] & ~bitsOf(first, count));
    return first;
  }

  private static int bitsOf(int first, int count) {
    return -1 >>> (BLOCK_PAGES - count) << (first % BLOCK_PAGES);
  }

  private static int longestRunIn(int mask) {
    int length = 0;
    for (int starts = mask; starts != 0; starts &= starts >>> 1) {
      length++;
    }
    return length;
  }

  boolean isFree(int page) {
    return (masks[page / BLOCK_PAGES] & bitsOf(page, 1)) != 0;
  }

  /** Keeps a block's pages from being taken. False if they already are. */
  boolean withhold(int block) {
    if (withheld.get(block)) {
      return false;
    }
    withheld.set(block);
    relist(block, longestRunIn(masks[block]), 0);
    return true;
  }

  void restore(int block) {
    withheld.clear(block);
    relist(block, 0, longestRunIn(masks[block]));
  }

  private void setMask(int block, int mask) {
    if (!withheld.get(block)) {
      relist(block, longestRunIn(masks[block]), longestRunIn(mask));
    }
    masks[block] = mask;
  }

  private void relist(int block, int before, int after) {
    if (before != after && before > 0) {
      link(before, previous[block], next[block]);
    }
    if (before != after && after > 0) {
      link(after, block, firstBlocks[after]);
      link(after, NO_BLOCK, block);
    }
  }

  private void link(int length, int before, int after) {
    if (before == NO_BLOCK) {
      firstBlocks[length] = after;
      lengths = after == NO_BLOCK ? lengths & ~(1L << length) : lengths | 1L << length;
    } else {
      next[before] = after;
    }
    if (after != NO_BLOCK) {
      previous[after] = before;
    }
  }
}
