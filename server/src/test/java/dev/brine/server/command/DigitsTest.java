package dev.brine.server.command;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class DigitsTest {
  @Test
  void writesWhatTheJdkWrites() {
    LongStream edges =
        LongStream.iterate(10, power -> 10 * power)
            .limit(19)
            .flatMap(power -> LongStream.of(power - 1, power, -power));
    byte[] target = new byte[1 + Digits.MAX_LENGTH];

    for (long value : LongStream.concat(LongStream.range(-2, 1100), edges).toArray()) {
      int end = Digits.write(value, target, 1);

      assertThat(new String(target, 1, end - 1, US_ASCII)).isEqualTo(Long.toUnsignedString(value));
    }
  }
}
