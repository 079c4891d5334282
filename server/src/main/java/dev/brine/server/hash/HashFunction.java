package dev.brine.server.hash;

/** One member of a {@link HashFamily}. Immutable, and all 32 bits of a hash are equally good. */
public interface HashFunction {
  int hash(Key key);

  /** Maps a hash evenly onto {@code [0, bound)}, by its high bits. */
  static int reduce(int hash, int bound) {
    return (int) ((Integer.toUnsignedLong(hash) * bound) >>> 32);
  }

  /**
   * A fixed bijection, with the constants of MurmurHash3's finalizer. It keeps a strongly universal
   * value strongly universal, and breaks up the arithmetic progressions that a linear function
   * makes of keys such as {@code user:1, user:2}.
   */
  static int mix(int value) {
    int mixed = (value ^ value >>> 16) * 0x85EBCA6B;
    mixed = (mixed ^ mixed >>> 13) * 0xC2B2AE35;
    return mixed ^ mixed >>> 16;
  }
}
