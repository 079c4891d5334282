package dev.brine.server.testing;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.codec.digest.MurmurHash3;

/** Sets of keys that are hard on one weak hash function or another. */
public enum KeySet {
  SEQUENTIAL,
  SHARED_PREFIX,
  POWER_OF_TWO_STRIDES,
  ANAGRAMS,
  ONLY_LENGTH_DIFFERS,
  STRING_HASH_COLLISIONS,
  MURMUR_COLLISIONS;

  public List<byte[]> keys(int count) {
    return IntStream.range(0, count).mapToObj(this::key).toList();
  }

  private byte[] key(int n) {
    return switch (this) {
      case SEQUENTIAL -> ("user:" + n).getBytes(US_ASCII);
      case SHARED_PREFIX -> ("p".repeat(240) + n).getBytes(US_ASCII);
      case POWER_OF_TWO_STRIDES ->
          ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN).putLong((long) n << 20).array();
      case ANAGRAMS -> anagram(n);
      case ONLY_LENGTH_DIFFERS -> Arrays.copyOf(new byte[] {(byte) (n / 250)}, 1 + n % 250);
      case STRING_HASH_COLLISIONS ->
          IntStream.range(0, 16)
              .mapToObj(bit -> ((n >> bit) & 1) == 0 ? "Aa" : "BB")
              .collect(Collectors.joining())
              .getBytes(US_ASCII);
      case MURMUR_COLLISIONS -> murmurCollision(n);
    };
  }

  private static byte[] anagram(int n) {
    var letters = new StringBuilder("abcdefghij");
    var word = new StringBuilder();
    for (int rest = n; !letters.isEmpty(); ) {
      word.append(letters.charAt(rest % letters.length()));
      int radix = letters.length();
      letters.deleteCharAt(rest % radix);
      rest /= radix;
    }
    return word.toString().getBytes(US_ASCII);
  }

  /** Two words, the second of which undoes the state that the first leaves. */
  private static byte[] murmurCollision(int n) {
    int state =
        Integer.rotateLeft(Integer.rotateLeft(n * 0xCC9E2D51, 15) * 0x1B873593, 13) * 5
            + 0xE6546B64;
    int undoing = Integer.rotateRight(state * inverse(0x1B873593), 15) * inverse(0xCC9E2D51);
    byte[] key =
        ByteBuffer.allocate(8).order(ByteOrder.LITTLE_ENDIAN).putInt(n).putInt(undoing).array();
    if (n > 0) {
      assertThat(MurmurHash3.hash32x86(key)).isEqualTo(MurmurHash3.hash32x86(murmurCollision(0)));
    }
    return key;
  }

  private static int inverse(int odd) {
    return BigInteger.valueOf(odd).modInverse(BigInteger.ONE.shiftLeft(32)).intValue();
  }
}
