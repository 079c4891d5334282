package dev.brine.protocol.request;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DecimalTest {
  private final Decimal decimal = new Decimal();

  @ParameterizedTest
  @ValueSource(strings = {"0", "+7", "007", "9223372036854775808", "18446744073709551615"})
  void readsUnsignedNumbers(String text) {
    assertThat(parse(text)).isEqualTo(Long.parseUnsignedLong(text));
    assertThat(decimal.takeFailure()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "+", "-1", "1x", "18446744073709551616", "92233720368547758080"})
  void refusesAnythingElse(String text) {
    parse(text);

    assertThat(decimal.takeFailure()).isTrue();
  }

  private long parse(String text) {
    return decimal.unsigned(text.getBytes(US_ASCII), 0, text.length());
  }
}
