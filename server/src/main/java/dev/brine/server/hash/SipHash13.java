package dev.brine.server.hash;

/**
 * SipHash-1-3, by Aumasson and Bernstein, cut to 32 bits.
 *
 * <p>Its collision bound of 2^-32 rests on the conjecture that it is a pseudorandom function, not
 * on a proof. In return the bound survives an observer: knowing which keys collide tells nothing
 * about other keys, whereas it gives away a linear function.
 */
final class SipHash13 implements HashFunction {
  private static final int FINAL_ROUNDS = 3;

  private final long secret0;
  private final long secret1;

  SipHash13(long secret0, long secret1) {
    this.secret0 = secret0;
    this.secret1 = secret1;
  }

  @Override
  public int hash(Key key) {
    return (int) hash64(key);
  }

  long hash64(Key key) {
    long v0 = secret0 ^ 0x736F6D6570736575L;
    long v1 = secret1 ^ 0x646F72616E646F6DL;
    long v2 = secret0 ^ 0x6C7967656E657261L;
    long v3 = secret1 ^ 0x7465646279746573L;
    int last = key.wordCount() - 1;
    // A final round is a message round on a zero word, so one loop serves both.
    for (int i = 0; i <= last + FINAL_ROUNDS; i++) {
      long word = i <= last ? key.word(i) : 0;
      if (i == last) {
        word |= (long) key.length() << 56;
      } else if (i == last + 1) {
        v2 ^= 0xFF;
      }
      v3 ^= word;
      v0 += v1;
      v2 += v3;
      v1 = Long.rotateLeft(v1, 13) ^ v0;
      v3 = Long.rotateLeft(v3, 16) ^ v2;
      v0 = Long.rotateLeft(v0, 32) + v3;
      v2 += v1;
      v1 = Long.rotateLeft(v1, 17) ^ v2;
      v3 = Long.rotateLeft(v3, 21) ^ v0;
      v2 = Long.rotateLeft(v2, 32);
      v0 ^= word;
    }
    return v0 ^ v1 ^ v2 ^ v3;
  }
}
