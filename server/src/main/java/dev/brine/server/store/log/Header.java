package dev.brine.server.store.log;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;

/**
 * The first word of an item's record, from the lowest bit up.
 *
 * <pre>
 * | key length 8 | inline value length 13 | shape 4 | age 3 | in window 1 | uses 2 |
 * | marks 4 | expiry fraction 4 | last use, in seconds 25 |
 * </pre>
 *
 * <p>The shape tells which optional fields follow; see {@link Records}. A key is never empty, so a
 * zero first byte ends a page's records.
 */
public final class Header {
  static final long HAS_FLAGS = 1L << 21;
  static final long HAS_EXPIRY = 1L << 22;
  static final long HAS_CAS = 1L << 23;
  public static final long HAS_PAGES = 1L << 24;
  public static final long IN_WINDOW = 1L << 28;

  public static final int MAX_USES = 3;
  static final int FIXED_BYTES = 16;

  private static final int INLINE_SHIFT = 8;
  private static final int AGE_SHIFT = 25;
  private static final int USES_SHIFT = 29;
  private static final int MARKS_SHIFT = 31;
  private static final int FRACTION_SHIFT = 35;
  private static final int LAST_USE_SHIFT = 39;

  /** The highest age is no item's, and marks a dead record. */
  static final long DEAD = 7L << AGE_SHIFT;

  /** The bits that decide a record's size. */
  public static final long LAYOUT = (1L << AGE_SHIFT) - 1;

  /** The bits that belong to the eviction policy. */
  public static final long POLICY = (1L << MARKS_SHIFT) - 1 - LAYOUT;

  private Header() {}

  public static long of(int keyLength, int inlineLength, long shape) {
    return keyLength | (long) inlineLength << INLINE_SHIFT | shape;
  }

  public static boolean has(long header, long bit) {
    return (header & bit) != 0;
  }

  public static boolean isDead(long header) {
    return (header & DEAD) == DEAD;
  }

  static int keyLength(long header) {
    return (int) header & 0xFF;
  }

  public static int inlineLength(long header) {
    return (int) (header >>> INLINE_SHIFT) & (PAGE_BYTES - 1);
  }

  /** Where an optional field starts: after those of its predecessors that are present. */
  static int offsetOf(long header, long field) {
    return keyOffset(header & (field - 1));
  }

  static int keyOffset(long header) {
    return FIXED_BYTES
        + Integer.BYTES * Long.bitCount(header & (HAS_FLAGS | HAS_EXPIRY))
        + Long.BYTES * Long.bitCount(header & (HAS_CAS | HAS_PAGES));
  }

  static int valueOffset(long header) {
    return keyOffset(header) + keyLength(header);
  }

  public static int recordBytes(long header) {
    return (valueOffset(header) + inlineLength(header) + 3) & -4;
  }

  public static int age(long header) {
    return (int) (header >>> AGE_SHIFT) & 7;
  }

  public static long withAge(long header, int age) {
    return replace(header, AGE_SHIFT, 7, age);
  }

  public static int uses(long header) {
    return (int) (header >>> USES_SHIFT) & MAX_USES;
  }

  public static long withUses(long header, int uses) {
    return replace(header, USES_SHIFT, MAX_USES, uses);
  }

  public static int marks(long header) {
    return (int) (header >>> MARKS_SHIFT) & 0xF;
  }

  static long withMarks(long header, int marks) {
    return replace(header, MARKS_SHIFT, 0xF, marks);
  }

  public static long plusMarks(long header, int marks) {
    return header | (long) marks << MARKS_SHIFT;
  }

  static int expiryFraction(long header) {
    return (int) (header >>> FRACTION_SHIFT) & 0xF;
  }

  static long withExpiryFraction(long header, long fraction) {
    return replace(header, FRACTION_SHIFT, 0xF, fraction);
  }

  /** Right for up to a year. A stamp a little ahead of the caller's clock reads as zero. */
  public static long idleSeconds(long header, long nowSeconds) {
    long modulus = 1L << (Long.SIZE - LAST_USE_SHIFT);
    long idle = (nowSeconds - (header >>> LAST_USE_SHIFT)) & (modulus - 1);
    return idle > modulus - 3600 ? 0 : idle;
  }

  public static long withLastUse(long header, long nowSeconds) {
    return (header & ((1L << LAST_USE_SHIFT) - 1)) | nowSeconds << LAST_USE_SHIFT;
  }

  private static long replace(long header, int shift, long mask, long value) {
    return (header & ~(mask << shift)) | (value & mask) << shift;
  }
}
