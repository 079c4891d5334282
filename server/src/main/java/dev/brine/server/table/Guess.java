package dev.brine.server.table;

/**
 * What a look without the lock says of a key. If the table has not changed since its home was
 * worked out, an address is that of an entry with the key's hash. Otherwise it may be anything.
 *
 * <pre>
 * | slots from the key's home: 24 bits | the item's address: 40 bits |
 * </pre>
 */
public final class Guess {
  public static final long NONE = 0;

  private static final int DISTANCE_SHIFT = 40;

  private Guess() {}

  static long of(long address, int distance) {
    return address | (long) distance << DISTANCE_SHIFT;
  }

  public static long address(long guess) {
    return guess & ((1L << DISTANCE_SHIFT) - 1);
  }

  static int distance(long guess) {
    return (int) (guess >>> DISTANCE_SHIFT);
  }
}
