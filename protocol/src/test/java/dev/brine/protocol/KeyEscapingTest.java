package dev.brine.protocol;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KeyEscapingTest {
  @Test
  void everyByteSurvivesARoundTripAsOneVisibleToken() {
    byte[] key = new byte[256];
    IntStream.range(0, 256).forEach(i -> key[i] = (byte) i);

    for (String escaped : List.of(KeyEscaping.escape(key), KeyEscaping.escapeAsUri(key))) {
      assertThat(escaped).matches("[!-~]+").doesNotContain("*");
      assertThat(KeyEscaping.unescape(escaped)).isEqualTo(key);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"%", "100%", "%4", "%zz", "a%g1"})
  void aPercentSignThatStartsNoEscapeIsItself(String text) {
    assertThat(KeyEscaping.unescape(text)).isEqualTo(text.getBytes(US_ASCII));
  }
}
