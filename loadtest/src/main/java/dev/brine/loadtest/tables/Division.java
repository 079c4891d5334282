package dev.brine.loadtest.tables;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import java.math.BigInteger;

/**
 * The division method: a key, read as a number in radix 256, modulo the largest prime that fits the
 * table. The few slots beyond that prime are no key's home.
 */
final class Division implements HashFunction {
  private final BigInteger prime;
  private final BigInteger strideModulus;
  private final int lowBits;

  Division(int slots) {
    BigInteger candidate = BigInteger.valueOf(slots);
    while (!candidate.isProbablePrime(50)) {
      candidate = candidate.subtract(BigInteger.ONE);
    }
    prime = candidate;
    strideModulus = prime.subtract(BigInteger.TWO);
    lowBits = Integer.numberOfLeadingZeros(slots - 1);
  }

  /** A table takes the slot from the top bits. Below them is a second remainder, for the stride. */
  @Override
  public int hash(Key key) {
    BigInteger number = new BigInteger(1, key.toBytes());
    int second = HashFunction.mix(number.mod(strideModulus).intValue());
    return (number.mod(prime).intValue() << lowBits) | (second >>> (Integer.SIZE - lowBits));
  }

  /** Multiples of both moduli all hash to zero. */
  BigInteger collidingKey(int index) {
    return prime.multiply(strideModulus).multiply(BigInteger.valueOf(index + 1L));
  }
}
