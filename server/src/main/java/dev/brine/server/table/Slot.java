package dev.brine.server.table;

import dev.brine.server.memory.Slabs;

/**
 * One table entry in a long.
 *
 * <pre>
 * | top 28 bits of the hash | address / 4: 36 bits |
 * </pre>
 *
 * <p>The hash bits spare a probe from reading keys that do not match. They also hold the home slot
 * in a table of any size, so resizing and deleting read no key at all.
 */
final class Slot {
  static final long EMPTY = 0;

  private static final int ALIGNMENT_BITS = 2;
  private static final int ADDRESS_BITS = Slabs.ADDRESS_BITS - ALIGNMENT_BITS;
  private static final long ADDRESS_MASK = (1L << ADDRESS_BITS) - 1;

  static final int HASH_BITS = Long.SIZE - ADDRESS_BITS;

  private Slot() {}

  static long of(int hash, long address) {
    return ((long) hash << 32 & ~ADDRESS_MASK) | address >>> ALIGNMENT_BITS;
  }

  static long address(long entry) {
    return (entry & ADDRESS_MASK) << ALIGNMENT_BITS;
  }

  /** The hash with its dropped bits as zeros, which a table treats as the hash itself. */
  static int hash(long entry) {
    return (int) ((entry & ~ADDRESS_MASK) >>> 32);
  }

  /** All ones if the entry has the hash, and otherwise zero, by arithmetic alone. */
  static long maskIfHash(long entry, int hash) {
    long difference = (entry ^ ((long) hash << 32)) >>> ADDRESS_BITS;
    return (difference - 1) >> 63;
  }

  static boolean hasHash(long entry, int hash) {
    return (entry ^ (long) hash << 32) >>> ADDRESS_BITS == 0;
  }
}
