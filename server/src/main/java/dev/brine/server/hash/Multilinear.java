package dev.brine.server.hash;

import java.nio.ByteBuffer;
import java.util.random.RandomGenerator;

/**
 * The top half of {@code b + a[0]*length + a[1]*x[1] + ... (mod 2^64)}, for the key's 32-bit words
 * x and random 64-bit a and b.
 *
 * <p>Two distinct keys collide with probability 2^-32. They differ in length or in some word, by
 * {@code odd * 2^s} with s below 32. That difference times its random coefficient is uniform in
 * bits s to 63, so the top halves of the two sums differ by a uniform amount; and b makes the first
 * sum uniform on its own. The pair of hashes is therefore uniform: the family is strongly
 * universal.
 */
final class Multilinear implements HashFunction {
  private final long offset;
  private final long lengthCoefficient;
  private final long[] coefficients;

  Multilinear(RandomGenerator random) {
    offset = random.nextLong();
    lengthCoefficient = random.nextLong();
    byte[] seed = new byte[2 * Key.MAX_WORDS * Long.BYTES];
    random.nextBytes(seed);
    coefficients = new long[2 * Key.MAX_WORDS];
    ByteBuffer.wrap(seed).asLongBuffer().get(coefficients);
  }

  @Override
  public int hash(Key key) {
    long sum = offset + lengthCoefficient * key.length();
    sum += term(key, 0) + term(key, 1) + term(key, 2) + term(key, 3);
    for (int i = Key.HEAD_WORDS, count = key.wordCount(); i < count; i++) {
      sum += term(key, i);
    }
    return HashFunction.mix((int) (sum >>> 32));
  }

  private long term(Key key, int index) {
    long word = key.word(index);
    return coefficients[2 * index] * (word & 0xFFFFFFFFL)
        + coefficients[2 * index + 1] * (word >>> 32);
  }
}
