package dev.brine.server.store.eviction;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.PagedArray;
import dev.brine.server.memory.Slabs;
import dev.brine.server.store.policy.Tuning;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Estimates how often a shard's keys have been requested lately, whether or not they are present.
 * It is a count-min sketch (Cormode and Muthukrishnan, 2005) with conservative update, whose counts
 * halve now and then, as in TinyLFU.
 *
 * <p>A key has one counter of 4 bits in each of the 4 rows of one block. A block is a cache line,
 * so a lookup waits for memory once. Blocks and counters are picked by the shard's secret hash, so
 * chosen keys cannot steer admission.
 */
final class FrequencySketch {
  private static final int BLOCK_BYTES = Slabs.CACHE_LINE_BYTES;
  private static final int BLOCKS_PER_PAGE = PAGE_BYTES / BLOCK_BYTES;
  private static final int ITEMS_PER_BLOCK = 10;
  private static final int ROWS = 4;
  private static final int ROW_COUNTERS = 32;
  private static final int MAX_COUNT = Tuning.MAX_COUNT;
  private static final long EACH_BYTE = 0x0101010101010101L;

  static final int ITEMS_PER_PAGE = ITEMS_PER_BLOCK * BLOCKS_PER_PAGE;

  private final PagePool pool;
  private final PagedArray array;
  private final int blocks;
  private int blocksToHalve;

  /** It takes no memory yet: see {@link #growStep}. */
  FrequencySketch(PagePool pool, int pages) {
    this.pool = pool;
    this.array = new PagedArray(pool);
    this.blocks = pages * BLOCKS_PER_PAGE;
  }

  /**
   * Takes one more page, with the counts of any earlier sketch. True once there are enough, and
   * only then may it be used.
   */
  boolean growStep(@Nullable FrequencySketch earlier) {
    int first = array.pageCount() * BLOCKS_PER_PAGE;
    if (!array.addPage()) {
      return false;
    }
    // Blocks divide the hashes in order, so each finds most of its keys in the one at the same
    // place.
    for (int block = first; earlier != null && block < first + BLOCKS_PER_PAGE; block++) {
      int source = (int) ((2L * block + 1) * earlier.blocks / (2L * blocks));
      pool.copy(earlier.addressOf(source), addressOf(block), BLOCK_BYTES);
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
    for (int at = 0; at < BLOCK_BYTES; at += Long.BYTES) {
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
   */
  void increment(int hash) {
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
      for (long word = block; word < block + BLOCK_BYTES; word += Long.BYTES) {
        pool.putLong(word, (pool.getLong(word) >>> 1) & 0x7777777777777777L);
      }
    }
  }
}
