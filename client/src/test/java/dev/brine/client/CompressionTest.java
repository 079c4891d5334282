package dev.brine.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.client.testing.Flagged;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CompressionTest {
  private final FlaggedCodec<byte[]> codec = Codec.compressed(Codec.bytes(), 100, 1000);

  @ParameterizedTest
  @CsvSource({"0, 0", "100, 0", "101, 2", "1000, 2", "1001, 0"})
  void onlyWhatLiesBetweenTheTwoSizesIsCompressed(int size, int flags) {
    Encoded encoded = codec.encodeWithFlags(new byte[size], 0);

    assertThat(encoded.flags()).isEqualTo(flags);
    assertThat(codec.decodeWithFlags(encoded.bytes(), flags)).isEqualTo(new byte[size]);
  }

  @Test
  void whatDoesNotShrinkStaysAsItIs() {
    byte[] noise = new byte[500];
    new Random(1).nextBytes(noise);

    assertThat(codec.encode(noise)).isEqualTo(noise);
  }

  @Test
  void anUpdateChangesOnlyTheCompressionFlag() {
    assertThat(codec.encodeWithFlags(new byte[1], 512 | 2).flags()).isEqualTo(512);
    assertThat(codec.encodeWithFlags(new byte[500], 512).flags()).isEqualTo(512 | 2);
  }

  @Test
  void aBombOrDamagedDataIsRefused() {
    byte[] bomb =
        Codec.compressed(Codec.bytes(), 0, 2000).encodeWithFlags(new byte[1001], 0).bytes();
    byte[] sound = codec.encodeWithFlags(new byte[500], 0).bytes();

    assertThatThrownBy(() -> codec.decodeWithFlags(bomb, 2))
        .hasMessageContaining("more than 1000 bytes");
    assertThatThrownBy(() -> codec.decodeWithFlags(Arrays.copyOf(sound, sound.length - 1), 2))
        .hasMessageContaining("no sound gzip");
  }

  @Test
  void misuseIsNamed() {
    assertThatThrownBy(() -> Codec.compressed(Codec.bytes(), 100, 100))
        .hasMessageContaining("aboveBytes is 100");
    assertThatThrownBy(() -> codec.encode(new byte[500])).hasMessageContaining("encodeWithFlags");
    assertThatThrownBy(
            () -> Codec.compressed(Flagged.CODEC, 0, 1).encodeWithFlags(new Flagged("", 2), 0))
        .hasMessageContaining("marks compression");
  }
}
