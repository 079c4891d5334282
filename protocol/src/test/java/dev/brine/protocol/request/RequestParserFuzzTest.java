package dev.brine.protocol.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever the bytes, requests keep within the limits, and cutting the input changes nothing. */
class RequestParserFuzzTest {
  static Stream<byte[]> seeds() {
    return RequestParserTest.examples()
        .map(example -> ((String) example.get()[0]).getBytes(ISO_8859_1));
  }

  @MethodSource("seeds")
  @FuzzTest(maxDuration = "60s")
  void anyBytes(byte[] input) {
    if (input != null) {
      List<String> whole = Transcript.of(input, Integer.MAX_VALUE, false);

      assertThat(Transcript.of(input, 1, false)).isEqualTo(whole);
      assertThat(Transcript.of(input, 7, true)).isEqualTo(whole);
    }
  }
}
