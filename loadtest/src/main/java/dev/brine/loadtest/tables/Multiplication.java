package dev.brine.loadtest.tables;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import java.math.BigInteger;

/**
 * The multiplication method: the leading bits of the fraction of k times A, where k is the key in
 * radix 256 and A is Knuth's (sqrt(5) - 1) / 2, held to as many bits as the longest key here.
 */
final class Multiplication implements HashFunction {
  private static final int WORD_BITS = 128;
  private static final BigInteger WORD = BigInteger.ONE.shiftLeft(WORD_BITS);

  /** Made odd, so that no bit of the key is lost. */
  private static final BigInteger FACTOR =
      WORD.pow(2).multiply(BigInteger.valueOf(5)).sqrt().subtract(WORD).shiftRight(1).setBit(0);

  private static final BigInteger INVERSE = FACTOR.modInverse(WORD);

  @Override
  public int hash(Key key) {
    return new BigInteger(1, key.toBytes())
        .multiply(FACTOR)
        .shiftRight(WORD_BITS - Integer.SIZE)
        .intValue();
  }

  /** Multiplying by the factor turns these back into small numbers, whose leading bits are zero. */
  static BigInteger collidingKey(int index) {
    return INVERSE.multiply(BigInteger.valueOf(index + 1L)).mod(WORD);
  }
}
