package dev.brine.server.hash;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.testing.Seeds;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class HashFamilyTest {
  private static final BigInteger P = BigInteger.valueOf(Polynomial.PRIME);

  /**
   * From OpenSSL's SIPHASH with one and three rounds; the secret and the message count up from 0.
   */
  @ParameterizedTest
  @CsvSource({
    "0,DCC40F055801ACAB",
    "1,93CA577DF39BF4C9",
    "7,4011B19B987D92D3",
    "8,8E9A298D11959036",
    "9,E43D066CB38EA425",
    "15,5699512A6DD820D3",
    "16,668B907D1ADD4FCC",
    "63,A8B3BBB76290199D",
    "250,603507D31E9EFB4C"
  })
  void sipHashGivesTheKnownAnswers(int length, String littleEndianHex) {
    byte[] message = new byte[length];
    IntStream.range(0, length).forEach(i -> message[i] = (byte) i);

    long hash = new SipHash13(0x0706050403020100L, 0x0F0E0D0C0B0A0908L).hash64(Key.of(message));

    assertThat(Long.reverseBytes(hash)).isEqualTo(Long.parseUnsignedLong(littleEndianHex, 16));
  }

  @Test
  void modularArithmeticAgreesWithBigInteger() {
    var random = Seeds.splittable(2);
    long[] values =
        LongStream.concat(
                LongStream.of(
                    0, 1, 2, 1L << 32, 1L << 60, Polynomial.PRIME - 2, Polynomial.PRIME - 1),
                random.longs(30, 0, Polynomial.PRIME))
            .toArray();
    for (long x : values) {
      for (long y : values) {
        for (long z : values) {
          assertThat(Polynomial.multiplyAdd(x, y, z))
              .isEqualTo(big(x).multiply(big(y)).add(big(z)).mod(P).longValue());
        }
      }
    }
  }

  @Test
  void polynomialIsHornersRuleThenCarterWegman() {
    var random = Seeds.splittable(3);
    for (int length = 0; length <= Key.MAX_BYTES; length++) {
      long[] seed = random.longs(3, 0, Polynomial.PRIME).toArray();
      byte[] key = new byte[length];
      random.nextBytes(key);
      var words =
          ByteBuffer.wrap(Arrays.copyOf(key, length / 8 * 8 + 8)).order(ByteOrder.LITTLE_ENDIAN);
      BigInteger value = big(length + 1L);
      while (words.hasRemaining()) {
        value = value.multiply(big(seed[0])).add(big(Integer.toUnsignedLong(words.getInt())));
      }

      int expected =
          HashFunction.mix(value.multiply(big(seed[1])).add(big(seed[2])).mod(P).intValue());

      assertThat(new Polynomial(seed[0], seed[1], seed[2]).hash(Key.of(key))).isEqualTo(expected);
    }
  }

  @ParameterizedTest
  @EnumSource(HashFamily.class)
  void closeKeysCollideNoMoreOftenThanChance(HashFamily family) {
    byte[] lastBit = new byte[250];
    lastBit[249] = (byte) 0x80;
    List<Key[]> pairs =
        List.of(
            new Key[] {Key.of(new byte[3]), Key.of(new byte[4])},
            new Key[] {Key.of(new byte[250]), Key.of(lastBit)},
            new Key[] {
              Key.of("abcdefgh".getBytes(US_ASCII)), Key.of("efghabcd".getBytes(US_ASCII))
            });
    var random = Seeds.splittable(4);
    int[] collisions = new int[pairs.size()];
    for (int draw = 0; draw < 64_000; draw++) {
      HashFunction function = family.draw(random);
      for (int i = 0; i < pairs.size(); i++) {
        Key[] pair = pairs.get(i);
        collisions[i] +=
            HashFunction.reduce(function.hash(pair[0]), 64)
                    == HashFunction.reduce(function.hash(pair[1]), 64)
                ? 1
                : 0;
      }
    }

    assertThat(IntStream.of(collisions)).allMatch(count -> count > 870 && count < 1130);
  }

  private static BigInteger big(long value) {
    return BigInteger.valueOf(value);
  }
}
