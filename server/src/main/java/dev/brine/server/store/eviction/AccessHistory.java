package dev.brine.server.store.eviction;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.PagedArray;
import java.nio.ByteBuffer;

/**
 * What a shard remembers of keys beyond their items. It is addressed by the shard's secret hash, so
 * chosen keys cannot steer admission, and all that concerns one key is in one cache line.
 *
 * <pre>
 * block      | 4 sketch rows x 3 ints | 3 rejected keys: ints | window ghost 16 bits, main ghost 16 |
 * row        | 24 counters of 4 bits |
 * rejected   | arrival time 15 bits | has come back 1 | fingerprint 16 |
 * </pre>
 *
 * <p>The rows make a count-min sketch. A ghost is the fingerprint of an evicted key. With a block
 * for every nine items, there are a third as many rejected keys as items, and a ninth as many
 * ghosts of each kind.
 */
final class AccessHistory {
  /** Where an evicted key was. */
  enum Ghosts {
    WINDOW,
    MAIN
  }

  private static final int BLOCK_INTS = 16;
  private static final int ITEMS_PER_BLOCK = 9;
  private static final int ROWS = 4;
  private static final int ROW_INTS = 3;
  private static final int REJECTED_START = ROWS * ROW_INTS;
  private static final int REJECTED_SLOTS = 3;
  private static final int GHOSTS = REJECTED_START + REJECTED_SLOTS;

  private static final int MAX_COUNT = 15;
  private static final int INCREMENTS_PER_HALVING = 20;
  private static final int RETURNED = 1 << 16;
  private static final int TIME_SHIFT = 17;
  private static final int TIME_MASK = (1 << 15) - 1;

  static final double BYTES_PER_ITEM = 4.0 * BLOCK_INTS / ITEMS_PER_BLOCK;

  private final PagePool pool;
  private final PagedArray array;
  private final int capacity;
  private final int blocks;
  private final int timeShift;

  private long increments;
  private int blocksToHalve;

  /** Sized for so many items. It takes no memory yet: see {@link #growStep}. */
  AccessHistory(PagePool pool, int capacity) {
    this.pool = pool;
    this.array = new PagedArray(pool);
    this.capacity = capacity;
    blocks = capacity / ITEMS_PER_BLOCK + 1;
    // Fifteen bits of time then span at least 64 times the capacity.
    timeShift = Math.max(0, Integer.SIZE - Integer.numberOfLeadingZeros(capacity) - 9);
  }

  /** Takes one more page. True once there are enough, and only then may the history be used. */
  boolean growStep() {
    return array.addPage() && array.bytes() >= 4L * BLOCK_INTS * blocks;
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

  /** Where a key's block lies in memory, to draw it into the cache. Needs no lock. */
  long blockAddress(int hash) {
    return array.guessAddress(4L * blockOf(hash));
  }

  private int blockOf(int hash) {
    return HashFunction.reduce(hash, blocks) * BLOCK_INTS;
  }

  int frequency(int hash) {
    long block = array.addressOf(4L * blockOf(hash));
    ByteBuffer slab = pool.slabOf(block);
    int offset = PagePool.offsetInSlab(block);
    int picks = HashFunction.mix(hash);
    return Math.min(
        Math.min(
            count(slab, offset, counterOf(0, picks)), count(slab, offset, counterOf(1, picks))),
        Math.min(
            count(slab, offset, counterOf(2, picks)), count(slab, offset, counterOf(3, picks))));
  }

  private static int count(ByteBuffer slab, int block, int counter) {
    return (slab.get(block + (counter >>> 1)) >> shiftOf(counter)) & MAX_COUNT;
  }

  void increment(int hash) {
    long block = array.addressOf(4L * blockOf(hash));
    ByteBuffer slab = pool.slabOf(block);
    int picks = HashFunction.mix(hash);
    for (int row = 0; row < ROWS; row++) {
      int counter = counterOf(row, picks);
      int offset = PagePool.offsetInSlab(block) + (counter >>> 1);
      int pair = slab.get(offset);
      if (((pair >> shiftOf(counter)) & MAX_COUNT) < MAX_COUNT) {
        slab.put(offset, (byte) (pair + (1 << shiftOf(counter))));
      }
    }
    age();
  }

  /** The number, within its block, of the counter that a row's byte of the picks chooses. */
  private static int counterOf(int row, int picks) {
    return 8 * ROW_INTS * row + ((((picks >>> (8 * row)) & 0xFF) * 8 * ROW_INTS) >>> 8);
  }

  private static int shiftOf(int counter) {
    return 4 * (counter & 1);
  }

  /** Halves all counters now and then, a block per increment. */
  private void age() {
    if (++increments == (long) INCREMENTS_PER_HALVING * capacity) {
      increments /= 2;
      blocksToHalve = blocks;
    }
    if (blocksToHalve > 0) {
      int block = --blocksToHalve * BLOCK_INTS;
      for (int i = block; i < block + REJECTED_START; i++) {
        array.putInt(i, (array.getInt(i) >>> 1) & 0x77777777);
      }
    }
  }

  void noteGhost(Ghosts kind, int hash) {
    pool.putChar(ghostAddress(kind, hash), fingerprint(hash));
  }

  /** Whether the key is among these ghosts. If so, it no longer is. */
  boolean takeGhost(Ghosts kind, int hash) {
    boolean found = pool.getChar(ghostAddress(kind, hash)) == fingerprint(hash);
    if (found) {
      clearGhostSlot(kind, hash);
    }
    return found;
  }

  void clearGhostSlot(Ghosts kind, int hash) {
    pool.putChar(ghostAddress(kind, hash), 0);
  }

  private long ghostAddress(Ghosts kind, int hash) {
    return array.addressOf(4L * (blockOf(hash) + GHOSTS)) + (kind == Ghosts.WINDOW ? 0 : 2);
  }

  boolean wasRejected(int hash) {
    return (array.getInt(rejectedIndex(hash)) & 0xFFFF) == fingerprint(hash);
  }

  /** A key that is here already keeps its earlier time. */
  void noteRejected(int hash, int arrivalTime) {
    if (!wasRejected(hash)) {
      array.putInt(rejectedIndex(hash), rejection(hash, arrivalTime));
    }
  }

  /** Notes a rejected key's return, and tells how many it has made within an age, up to two. */
  int noteReturn(int hash, int now, long withinAge) {
    int slot = array.getInt(rejectedIndex(hash));
    long age = (long) (((now >>> timeShift) - (slot >>> TIME_SHIFT)) & TIME_MASK) << timeShift;
    int returns = age >= withinAge ? 0 : (slot & RETURNED) != 0 ? 2 : 1;
    array.putInt(rejectedIndex(hash), returns == 1 ? slot | RETURNED : rejection(hash, now));
    return returns;
  }

  private int rejectedIndex(int hash) {
    return blockOf(hash) + REJECTED_START + (((hash & 0xFF) * REJECTED_SLOTS) >>> 8);
  }

  private int rejection(int hash, int time) {
    return ((time >>> timeShift) << TIME_SHIFT) | fingerprint(hash);
  }

  /** Never zero, which is an empty slot. */
  private static int fingerprint(int hash) {
    return Math.max(1, hash & 0xFFFF);
  }
}
