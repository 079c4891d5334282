package dev.brine.protocol.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever the bytes, requests keep within the limits, and cutting the input changes nothing. */
class BinaryParserFuzzTest {
  private static final String NO_OP = packet(0x0A, "", "", "");

  private static String packet(int opcode, String extras, String key, String value) {
    var header =
        ByteBuffer.allocate(24)
            .put(BinaryParser.MAGIC)
            .put((byte) opcode)
            .putShort((short) key.length())
            .put((byte) extras.length())
            .putInt(8, (extras + key + value).length());
    return new String(header.array(), ISO_8859_1) + extras + key + value;
  }

  static Stream<Arguments> examples() {
    String forNineSeconds = "\0\0\0\0\0\0\0\t";
    return Stream.of(
        arguments(packet(0x0D, "", "a b", "") + NO_OP, "GET_WITH_KEY a b <> 0 quietly|NO_OP  <> 0"),
        arguments(packet(0x01, forNineSeconds, "k", "\r\n"), "SET k <\r\n> 9"),
        arguments(
            packet(0x05, "\0".repeat(16) + "\u00ff".repeat(4), "k", ""),
            "INCREMENT k <> 4294967295"),
        arguments(
            packet(0x11, forNineSeconds, "k", NO_OP) + NO_OP, "OVERSIZED TOO_LARGE|NO_OP  <> 0"),
        arguments(packet(0x70, "x", "k", NO_OP) + NO_OP, "INVALID ERROR|NO_OP  <> 0"),
        arguments(packet(0x21, "", "PLAIN", "\0a\0b"), "SASL_START PLAIN <\0a\0b> 0"),
        arguments(
            packet(0x08, "", "", "") + packet(0x10, "", "items", ""),
            "FLUSH  <> 0|STAT items <> 0"),
        arguments(packet(0x00, "", "", "") + NO_OP, "FATAL BAD_FORMAT"),
        arguments(packet(0x00, "", "k".repeat(251), ""), "FATAL BAD_FORMAT"),
        arguments(packet(0x04, "", "k", "v"), "FATAL BAD_FORMAT"),
        arguments(NO_OP + "get k\r\n", "NO_OP  <> 0|FATAL"));
  }

  private static List<String> parse(byte[] input, int pieceBytes, boolean rewinds) {
    return Transcript.of(new BinaryParser(Transcript.MAX_VALUE_BYTES), input, pieceBytes, rewinds);
  }

  @ParameterizedTest
  @MethodSource("examples")
  void parsesTheSameWhereverTheInputIsCut(String input, String expected) {
    for (int piece = 1; piece <= input.length(); piece++) {
      assertThat(parse(input.getBytes(ISO_8859_1), piece, piece % 2 == 0))
          .containsExactly(expected.split("\\|", -1));
    }
  }

  static Stream<byte[]> seeds() {
    return examples().map(example -> ((String) example.get()[0]).getBytes(ISO_8859_1));
  }

  @MethodSource("seeds")
  @FuzzTest(maxDuration = "60s")
  void anyBytes(byte[] input) {
    if (input != null) {
      List<String> whole = parse(input, Integer.MAX_VALUE, false);

      assertThat(parse(input, 1, false)).isEqualTo(whole);
      assertThat(parse(input, 7, true)).isEqualTo(whole);
    }
  }
}
