package dev.brine.loadtest.workload;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Printable keys that all have the same hash under a public function. */
final class CollidingKeys {
  private static final int MURMUR_FIRST_FACTOR = 0xCC9E2D51;
  private static final int MURMUR_SECOND_FACTOR = 0x1B873593;
  private static final int MURMUR_ADDEND = 0xE6546B64;
  private static final int LAST_BLOCK = Keys.BYTES - Integer.BYTES;

  private CollidingKeys() {}

  /** Java hashes a pair as 31a + b, which adding 1 to a and taking 31 from b leaves as it was. */
  static void writeJavaCollision(int number, byte[] target, int offset) {
    for (int pair = 0; pair < Keys.BYTES / 2; pair++) {
      int digit = (number >>> (2 * pair)) & 3;
      target[offset + 2 * pair] = (byte) ('A' + digit);
      target[offset + 2 * pair + 1] = (byte) ('~' - 31 * digit);
    }
  }

  /**
   * MurmurHash3 scrambles each block by a bijection and XORs it into its state. So after any
   * prefix, one last block cancels the state, and about one such block in fifty is printable.
   */
  static Keys forMurmur3(int count) {
    int undoFirst = inverse(MURMUR_FIRST_FACTOR);
    int undoSecond = inverse(MURMUR_SECOND_FACTOR);
    ByteBuffer keys = ByteBuffer.allocate(count * Keys.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    byte[] candidate = new byte[Keys.BYTES];
    for (int attempt = 0; keys.hasRemaining(); attempt++) {
      NumberedKeys.INSTANCE.write(attempt, candidate, 0);
      int start = keys.position();
      keys.put(start, candidate, Integer.BYTES, LAST_BLOCK);
      int state = 0;
      for (int block = start; block < start + LAST_BLOCK; block += Integer.BYTES) {
        state ^=
            Integer.rotateLeft(keys.getInt(block) * MURMUR_FIRST_FACTOR, 15) * MURMUR_SECOND_FACTOR;
        state = Integer.rotateLeft(state, 13) * 5 + MURMUR_ADDEND;
      }
      int cancelling = Integer.rotateRight(state * undoSecond, 15) * undoFirst;
      if (isPrintable(cancelling)) {
        keys.putInt(start + LAST_BLOCK, cancelling).position(start + Keys.BYTES);
      }
    }
    byte[] all = keys.array();
    return (number, target, offset) ->
        System.arraycopy(all, number * Keys.BYTES, target, offset, Keys.BYTES);
  }

  private static int inverse(int odd) {
    return BigInteger.valueOf(odd).modInverse(BigInteger.ONE.shiftLeft(Integer.SIZE)).intValue();
  }

  private static boolean isPrintable(int block) {
    for (int shift = 0; shift < Integer.SIZE; shift += Byte.SIZE) {
      int character = (block >>> shift) & 0xFF;
      if (character < '!' || character > '~') {
        return false;
      }
    }
    return true;
  }
}
