package dev.brine.server.hash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.testing.Seeds;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;

class KeyTest {
  @Test
  void agreesWithPlainByteArrays() {
    var random = Seeds.random(1);
    for (int run = 0; run < 20_000; run++) {
      byte[] a = smallAlphabet(random, random.nextInt(run % 10 == 0 ? 251 : 20));
      byte[] b =
          random.nextBoolean()
              ? Arrays.copyOf(a, random.nextInt(a.length + 1))
              : smallAlphabet(random, a.length);
      var memory =
          ByteBuffer.wrap(smallAlphabet(random, 300)).order(ByteOrder.LITTLE_ENDIAN).put(3, b);
      var loaded = new Key();
      loaded.load(memory, 3, b.length);

      assertThat(loaded.toBytes()).isEqualTo(b);
      assertThat(Integer.signum(Key.of(a).compare(loaded)))
          .isEqualTo(Integer.signum(Arrays.compareUnsigned(a, b)));
      assertThat(Key.of(a).startsWith(loaded))
          .isEqualTo(Arrays.equals(Arrays.copyOf(a, b.length), b));
      assertThat(a.length == b.length && Key.of(a).equalsAt(memory, 3))
          .isEqualTo(Arrays.equals(a, b));
    }
  }

  @Test
  void aKeyAtTheVeryEndOfItsSourceLeavesNothingOfTheOneBefore() {
    var random = Seeds.random(2);
    var holder = new Key();
    for (int length = Key.MAX_BYTES; length >= 0; length--) {
      byte[] source = smallAlphabet(random, 3 + length);
      holder.load(source, 3, length);
      var roomy = new Key();
      roomy.load(Arrays.copyOf(source, 300), 3, length);

      for (int i = 0; i < Math.max(Key.HEAD_WORDS, roomy.wordCount()); i++) {
        assertThat(holder.word(i)).isEqualTo(roomy.word(i));
      }
    }
  }

  private static byte[] smallAlphabet(Random random, int length) {
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) {
      bytes[i] = (byte) (random.nextInt(3) - 1);
    }
    return bytes;
  }
}
