package dev.brine.protocol.reply;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.sun.management.ThreadMXBean;
import dev.brine.protocol.KeyEscaping;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class ReplyParserTest {

  static Stream<Arguments> wellFormed() {
    return Stream.of(
        arguments("NOT_STORED\r\n", "NOT_STORED"),
        arguments("END\r\n", "END"),
        arguments("VALUE k 7 4\r\na\r\nb\r\n", "k=a\r\nb flags 7"),
        arguments("VALUE k 4294967295 0 18446744073709551615\r\n\r\n", "k= flags -1 cas -1"),
        arguments("18446744073709551615\r\n", "Counter[value=-1]"),
        arguments("9223372036854775808 \r\n", "Counter[value=-9223372036854775808]"),
        arguments("STAT version 1.6 beta\r\n", "Stat[name=version, value=1.6 beta]"),
        arguments("KEY a%20%2A%zz 5 -1\r\n", "a *%zz of 5 for -1"),
        arguments("EN\r\n", "EN= false/false"),
        arguments("HD c9 Oopaque W\r\n", "HD= cas 9 false/false"),
        arguments("VA 2 kk f3 t-1 Z X\r\nhi\r\n", "VA=hi key k flags 3 for -1 true/true"),
        arguments("ERROR\r\n", "ERROR"),
        arguments("SERVER_ERROR no \u001b room\r\n", "SERVER_ERROR no \\x1b room"));
  }

  static Stream<Arguments> malformed() {
    return Stream.of(
        arguments("\r\n", "no memcached reply"),
        arguments("ENDING\r\n", "no memcached reply"),
        arguments("END\n", "CRLF"),
        arguments("END now\r\n", "too many words"),
        arguments("VALUE k 0\r\n", "too few words"),
        arguments("VALUE k 0 1 2 3\r\n", "too many words"),
        arguments("VALUE k 0 -1\r\n", "where a number belongs"),
        arguments("VALUE k 4294967296 1\r\n", "above 4294967295"),
        arguments("VALUE k 0 1073741825\r\n", "above 1073741824"),
        arguments("VALUE k 0 1\r\nab\r\n", "not as long as"),
        arguments("VALUE " + "k".repeat(251) + " 0 0\r\n", "key longer"),
        arguments("18446744073709551616\r\n", "a number above"),
        arguments("92233720368547758080\r\n", "a number above"),
        arguments("KEY k 1 -2\r\n", "where a number belongs"),
        arguments("x".repeat(9000), "line longer"));
  }

  private static List<String> parse(String stream, int pieceBytes) {
    return Replies.parse(stream.getBytes(ISO_8859_1), pieceBytes);
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("wellFormed")
  void aReplyReadsTheSameHoweverItIsSplit(String reply, String expected) {
    for (int pieceBytes = 1; pieceBytes <= 2 * reply.length(); pieceBytes++) {
      assertThat(parse(reply + reply, pieceBytes)).containsExactly(expected, expected);
    }
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("malformed")
  void aMalformedReplyNamesItsFault(String reply, String fault) {
    assertThat(parse(reply, 3)).singleElement().asString().startsWith("!").contains(fault);
  }

  @Test
  void aValueLargerThanTheFirstBufferArrivesWhole() {
    String data = "0123456789".repeat(300_000);

    assertThat(parse("VALUE k 0 3000000\r\n" + data + "\r\nVA 3000000\r\n" + data + "\r\n", 65_000))
        .containsExactly("k=" + data + " flags 0", "VA=" + data + " false/false");
  }

  @Test
  void aHugeDeclaredLengthIsNotAllocated() {
    var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long before = threads.getCurrentThreadAllocatedBytes();

    assertThat(parse("VALUE k 0 1073741824\r\nabc", 100)).isEmpty();

    assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(32 << 20);
  }

  @Test
  void everyByteSurvivesEscaping() {
    byte[] key = new byte[256];
    for (int i = 0; i < key.length; i++) {
      key[i] = (byte) i;
    }

    String escaped = KeyEscaping.escape(key);

    assertThat(escaped).matches("[!-~]+").doesNotContain("*").contains("%25", "%2A", "%FF");
    assertThat(KeyEscaping.unescape(escaped)).isEqualTo(key);
  }
}
