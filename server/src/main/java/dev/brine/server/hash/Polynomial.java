package dev.brine.server.hash;

import java.util.random.RandomGenerator;

/**
 * The key as a polynomial, evaluated at a random point modulo p = 2^61 - 1, then Carter and
 * Wegman's {@code (a*x + b) mod p}.
 *
 * <p>Two distinct keys of up to 250 bytes collide with probability below 2^-32 + 2^-54. Their
 * coefficients are the length plus one and at most 64 words of 32 bits, so their difference is a
 * non-zero polynomial of degree at most 64, which vanishes at no more than 64 of the p points.
 * Where it does not vanish, the last step sends the two values to a uniform pair, whose low 32 bits
 * agree with probability at most 2^-32 + 1/p.
 */
final class Polynomial implements HashFunction {
  static final long PRIME = (1L << 61) - 1;

  private final long point;
  private final long scale;
  private final long offset;

  Polynomial(long point, long scale, long offset) {
    this.point = point;
    this.scale = scale;
    this.offset = offset;
  }

  static Polynomial draw(RandomGenerator random) {
    return new Polynomial(random.nextLong(PRIME), random.nextLong(PRIME), random.nextLong(PRIME));
  }

  @Override
  public int hash(Key key) {
    long value = key.length() + 1L;
    for (int i = 0, count = key.wordCount(); i < count; i++) {
      long word = key.word(i);
      value = multiplyAdd(value, point, word & 0xFFFFFFFFL);
      value = multiplyAdd(value, point, word >>> 32);
    }
    return HashFunction.mix((int) multiplyAdd(value, scale, offset));
  }

  /** {@code (x*y + z) mod p} for arguments below p. As 2^61 is 1, high bits fold onto low ones. */
  static long multiplyAdd(long x, long y, long z) {
    long low = x * y;
    long sum = (low & PRIME) + (Math.multiplyHigh(x, y) << 3 | low >>> 61) + z;
    long folded = (sum & PRIME) + (sum >>> 61);
    return folded >= PRIME ? folded - PRIME : folded;
  }
}
