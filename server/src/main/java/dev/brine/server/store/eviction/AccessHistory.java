package dev.brine.server.store.eviction;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.hash.HashFunction;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.PagedArray;
import dev.brine.server.memory.Slabs;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What a shard remembers of keys beyond their items. It is addressed by the shard's secret hash, so
 * chosen keys cannot steer admission, and all that concerns one key is in one cache line.
 *
 * <pre>
 * block   | 4 rows of 28 counters of 4 bits | window ghost: int | main ghost: int |
 * ghost   | number among its kind: 16 bits | fingerprint: 16 bits |
 * </pre>
 *
 * <p>The rows make a count-min sketch, with a block for every nine items. A ghost is an evicted
 * key.
 */
final class AccessHistory {
  private static final int BLOCK_BYTES = Slabs.CACHE_LINE_BYTES;
  private static final int BLOCKS_PER_PAGE = PAGE_BYTES / BLOCK_BYTES;
  private static final int ITEMS_PER_BLOCK = 9;
  private static final int ROWS = 4;
  private static final int ROW_COUNTERS = 28;
  private static final int COUNTER_BYTES = ROWS * ROW_COUNTERS / 2;
  private static final int MAX_COUNT = Rules.MAX_COUNT;
  private static final long EACH_BYTE = 0x0101010101010101L;

  static final int ITEMS_PER_PAGE = ITEMS_PER_BLOCK * BLOCKS_PER_PAGE;

  private final PagePool pool;
  private final PagedArray array;
  private final int blocks;
  private final int[] ghostNumbers = new int[2];
  private int blocksToHalve;

  /** It takes no memory yet: see {@link #growStep}. */
  AccessHistory(PagePool pool, int pages) {
    this.pool = pool;
    this.array = new PagedArray(pool);
    this.blocks = pages * BLOCKS_PER_PAGE;
  }

  /**
   * Takes one more page, with the counts of any earlier history. True once there are enough, and
   * only then may it be used.
   */
  boolean growStep(@Nullable AccessHistory earlier) {
    int first = array.pageCount() * BLOCKS_PER_PAGE;
    if (!array.addPage()) {
      return false;
    }
    // Blocks divide the hashes in order, so each finds most of its keys in the one at the same
    // place.
    for (int block = first; earlier != null && block < first + BLOCKS_PER_PAGE; block++) {
      int source = (int) ((2L * block + 1) * earlier.blocks / (2L * blocks));
      pool.copy(earlier.addressOf(source), addressOf(block), COUNTER_BYTES);
    }
    return array.pageCount() == pages();
  }

  int pages() {
    return blocks / BLOCKS_PER_PAGE;
  }

  long bytes() {
    return array.bytes();
  }

  void release() {
    array.release();
  }

  /** Where a key's block lies in memory, to draw it into the cache. Needs no lock. */
  long blockAddress(int hash) {
    return array.guessAddress((long) BLOCK_BYTES * HashFunction.reduce(hash, blocks));
  }

  private long addressOf(int block) {
    return array.addressOf((long) BLOCK_BYTES * block);
  }

  int count(int hash) {
    long block = blockAddress(hash);
    return lowest(pool.slabOf(block), Slabs.offsetInSlab(block), HashFunction.mix(hash));
  }

  private static int lowest(ByteBuffer slab, int block, int picks) {
    return Math.min(
        Math.min(read(slab, block, counterOf(0, picks)), read(slab, block, counterOf(1, picks))),
        Math.min(read(slab, block, counterOf(2, picks)), read(slab, block, counterOf(3, picks))));
  }

  /** Whether most counters in a key's block are so high, so that any key might have that count. */
  boolean isCommon(int hash, int count) {
    long block = blockAddress(hash);
    long toCarry = (MAX_COUNT + 1 - count) * EACH_BYTE;
    int reached = 0;
    for (int at = 0; at < COUNTER_BYTES; at += Long.BYTES) {
      long counters = pool.getLong(block + at);
      long even = (counters & MAX_COUNT * EACH_BYTE) + toCarry;
      long odd = (counters >>> 4 & MAX_COUNT * EACH_BYTE) + toCarry;
      reached += Long.bitCount((even & 16 * EACH_BYTE) | (odd & 16 * EACH_BYTE) << 1);
    }
    return 2 * reached >= ROWS * ROW_COUNTERS;
  }

  private static int read(ByteBuffer slab, int block, int counter) {
    return (slab.get(block + (counter >>> 1)) >> shiftOf(counter)) & MAX_COUNT;
  }

  /**
   * Raises only the counters that would be too low, which spares the keys that share the others.
   * Returns the new count.
   */
  @CanIgnoreReturnValue
  int increment(int hash) {
    long block = blockAddress(hash);
    ByteBuffer slab = pool.slabOf(block);
    int picks = HashFunction.mix(hash);
    int count = Math.min(MAX_COUNT, lowest(slab, Slabs.offsetInSlab(block), picks) + 1);
    for (int row = 0; row < ROWS; row++) {
      int counter = counterOf(row, picks);
      int offset = Slabs.offsetInSlab(block) + (counter >>> 1);
      int pair = slab.get(offset);
      int shortfall = Math.max(0, count - ((pair >> shiftOf(counter)) & MAX_COUNT));
      slab.put(offset, (byte) (pair + (shortfall << shiftOf(counter))));
    }
    return count;
  }

  /** The number, within its block, of the counter that a row's byte of the picks chooses. */
  private static int counterOf(int row, int picks) {
    return ROW_COUNTERS * row + ((((picks >>> (8 * row)) & 0xFF) * ROW_COUNTERS) >>> 8);
  }

  private static int shiftOf(int counter) {
    return 4 * (counter & 1);
  }

  /** Starts to halve every count, in the calls of {@link #halveSome}. */
  void startHalving() {
    blocksToHalve = blocks;
  }

  void halveSome(int blockCount) {
    for (int end = Math.max(0, blocksToHalve - blockCount); blocksToHalve > end; ) {
      long block = addressOf(--blocksToHalve);
      for (long word = block; word < block + COUNTER_BYTES; word += Long.BYTES) {
        pool.putLong(word, (pool.getLong(word) >>> 1) & 0x7777777777777777L);
      }
    }
  }

  void noteGhost(boolean ofWindow, int hash) {
    pool.putInt(
        ghostAddress(ofWindow, hash), ++ghostNumbers[ofWindow ? 0 : 1] << 16 | fingerprint(hash));
  }

  /** Whether the key is among so many of the latest ghosts of a log. If so, it no longer is. */
  boolean takeGhost(boolean ofWindow, int hash, int latest) {
    int ghost = pool.getInt(ghostAddress(ofWindow, hash));
    if ((ghost & 0xFFFF) != fingerprint(hash)) {
      return false;
    }
    pool.putInt(ghostAddress(ofWindow, hash), 0);
    return ((ghostNumbers[ofWindow ? 0 : 1] - (ghost >>> 16)) & 0xFFFF) < latest;
  }

  private long ghostAddress(boolean ofWindow, int hash) {
    return blockAddress(hash) + COUNTER_BYTES + (ofWindow ? 0 : Integer.BYTES);
  }

  /** Never zero, which is an empty slot. */
  private static int fingerprint(int hash) {
    return Math.max(1, hash & 0xFFFF);
  }
}
