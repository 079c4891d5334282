package dev.brine.server.store;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.PagedArray;

/**
 * What a shard remembers of keys beyond their items, sized for a capacity of C items. All of it is
 * addressed by the shard's secret hash, so chosen keys cannot steer admission.
 *
 * <pre>
 * | sketch: 5 bytes x C | rejected: 4 bytes x C/2 | window ghosts, main ghosts: 2 bytes x C/10 each |
 * </pre>
 *
 * <p>The sketch is a count-min sketch of 4-bit counters, whose four rows for a key share one cache
 * line. The others are direct-mapped tables of 16-bit fingerprints; a rejected key also has a bit
 * for having come back once, and 15 for the time of its arrival.
 */
final class AccessHistory {
  static final double BYTES_PER_ITEM = 7.4;

  /** Where an evicted key was. */
  enum Ghosts {
    WINDOW,
    MAIN
  }

  private static final int BLOCK_LONGS = 8;
  private static final int ROWS = 4;
  private static final int RETURNED = 1 << 16;
  private static final int TIME_SHIFT = 17;
  private static final int TIME_MASK = (1 << 15) - 1;
  private static final int MAX_COUNT = 15;
  private static final int INCREMENTS_PER_HALVING = 20;

  private final PagedArray array;
  private final int capacity;
  private final int blocks;
  private final int rejectedStart;
  private final int rejectedSlots;
  private final int ghostsStart;
  private final int ghostSlots;
  private final int timeShift;

  private long increments;
  private int blocksToHalve;

  /** Takes no memory yet: see {@link #growStep}. */
  AccessHistory(PagePool pool, int capacity) {
    this.array = new PagedArray(pool);
    this.capacity = capacity;
    blocks = (int) (5L * capacity / (BLOCK_LONGS * Long.BYTES)) + 1;
    rejectedStart = blocks * BLOCK_LONGS * 2;
    rejectedSlots = capacity / 2 + 1;
    ghostsStart = rejectedStart + rejectedSlots;
    ghostSlots = capacity / 10 + 1;
    // Fifteen bits of time then span at least 64 C.
    timeShift = Math.max(0, Integer.SIZE - Integer.numberOfLeadingZeros(capacity) - 9);
  }

  /** Takes one more page. True once there are enough, and only then may the history be used. */
  boolean growStep() {
    array.addPage();
    return array.bytes() >= 4L * (ghostsStart + ghostSlots);
  }

  int capacity() {
    return capacity;
  }

  long bytes() {
    return array.bytes();
  }

  void release() {
    array.release();
  }

  int frequency(int hash) {
    int block = HashFunction.reduce(hash, blocks) * BLOCK_LONGS;
    int picks = HashFunction.mix(hash);
    int lowest = MAX_COUNT;
    for (int row = 0; row < ROWS; row++, picks >>>= 8) {
      long word = array.getLong(block + 2 * row + (picks & 1));
      lowest = Math.min(lowest, (int) (word >>> counterShift(picks)) & MAX_COUNT);
    }
    return lowest;
  }

  void increment(int hash) {
    int block = HashFunction.reduce(hash, blocks) * BLOCK_LONGS;
    int picks = HashFunction.mix(hash);
    for (int row = 0; row < ROWS; row++, picks >>>= 8) {
      int index = block + 2 * row + (picks & 1);
      long word = array.getLong(index);
      if ((word >>> counterShift(picks) & MAX_COUNT) < MAX_COUNT) {
        array.putLong(index, word + (1L << counterShift(picks)));
      }
    }
    age();
  }

  private static int counterShift(int picks) {
    return (picks & 0x1E) << 1;
  }

  /** Halves all counters now and then, a block per increment. */
  private void age() {
    if (++increments == (long) INCREMENTS_PER_HALVING * capacity) {
      increments /= 2;
      blocksToHalve = blocks;
    }
    if (blocksToHalve > 0) {
      int block = --blocksToHalve * BLOCK_LONGS;
      for (int i = block; i < block + BLOCK_LONGS; i++) {
        array.putLong(i, array.getLong(i) >>> 1 & 0x7777777777777777L);
      }
    }
  }

  /** The two kinds of ghost are the halves of one int. */
  void noteGhost(Ghosts kind, int hash) {
    int index = ghostsStart + HashFunction.reduce(hash, ghostSlots);
    int others = array.getInt(index) & ~(0xFFFF << shiftOf(kind));
    array.putInt(index, others | fingerprint(hash) << shiftOf(kind));
  }

  /** Whether the key is among these ghosts. If so, it no longer is. */
  boolean takeGhost(Ghosts kind, int hash) {
    int index = ghostsStart + HashFunction.reduce(hash, ghostSlots);
    boolean found = (array.getInt(index) >>> shiftOf(kind) & 0xFFFF) == fingerprint(hash);
    if (found) {
      clearGhostSlot(kind, hash);
    }
    return found;
  }

  void clearGhostSlot(Ghosts kind, int hash) {
    int index = ghostsStart + HashFunction.reduce(hash, ghostSlots);
    array.putInt(index, array.getInt(index) & ~(0xFFFF << shiftOf(kind)));
  }

  private static int shiftOf(Ghosts kind) {
    return kind == Ghosts.WINDOW ? 0 : 16;
  }

  /** A key that is here already keeps its earlier time. */
  void noteRejected(int hash, int arrivalTime) {
    int index = rejectedStart + HashFunction.reduce(hash, rejectedSlots);
    if ((array.getInt(index) & 0xFFFF) != fingerprint(hash)) {
      array.putInt(index, rejection(hash, arrivalTime));
    }
  }

  /** Notes a rejected key's return, and tells how many it has made within an age, up to two. */
  int noteReturn(int hash, int now, long withinAge) {
    int index = rejectedStart + HashFunction.reduce(hash, rejectedSlots);
    int slot = array.getInt(index);
    long age = (long) (((now >>> timeShift) - (slot >>> TIME_SHIFT)) & TIME_MASK) << timeShift;
    boolean second = (slot & RETURNED) != 0;
    array.putInt(index, age >= withinAge || second ? rejection(hash, now) : slot | RETURNED);
    return age >= withinAge ? 0 : second ? 2 : 1;
  }

  boolean wasRejected(int hash) {
    int index = rejectedStart + HashFunction.reduce(hash, rejectedSlots);
    return (array.getInt(index) & 0xFFFF) == fingerprint(hash);
  }

  private int rejection(int hash, int time) {
    return (time >>> timeShift) << TIME_SHIFT | fingerprint(hash);
  }

  /** Never zero, which is an empty slot. */
  private static int fingerprint(int hash) {
    return Math.max(1, hash & 0xFFFF);
  }
}
