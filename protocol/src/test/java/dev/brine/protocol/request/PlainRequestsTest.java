package dev.brine.protocol.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PlainRequestsTest {
  private static final int MAX_VALUE_BYTES = 16;
  private static final String DAMAGE = " \r\n\t\0-+09x.\u00ff";

  private static final List<String> LINES =
      List.of(
          "get a\r\n",
          "get HTTP/1.\r\n",
          "get " + "k".repeat(250) + "\r\n",
          "set a 0 0 0\r\n\r\n",
          "set a 999999999 999999999 16 noreply\r\n0123456789abcdef\r\n",
          "set key:1 7 60 2\r\n\r\n\r\n");

  private final PlainRequests plain = new PlainRequests(MAX_VALUE_BYTES);

  @Test
  void takesAWholeLineAndNoPartOfOne() {
    for (String line : LINES) {
      byte[] input = line.getBytes(ISO_8859_1);
      assertThat(plain.parse(input, 0, input.length, new Request())).isEqualTo(input.length);
      for (int end = 1; end < input.length; end++) {
        assertThat(plain.parse(input, 0, end, new Request())).isEqualTo(PlainRequests.NOT_PLAIN);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"get HTTP/1.1\r\n", "get a b\r\n", "set a 0 0 17\r\n0123456789abcdefg\r\n"})
  void leavesOtherLinesAlone(String line) {
    assertThat(plain.parse(line.getBytes(ISO_8859_1), 0, line.length(), new Request()))
        .isEqualTo(PlainRequests.NOT_PLAIN);
  }

  @Test
  void agreesWithTheFullParserOnDamagedLines() {
    SplittableRandom random = new SplittableRandom(1);
    int taken = 0;
    for (int i = 0; i < 30_000; i++) {
      StringBuilder line = new StringBuilder(LINES.get(random.nextInt(LINES.size())));
      int at = random.nextInt(1, line.length());
      char damage = DAMAGE.charAt(random.nextInt(DAMAGE.length()));
      line.replace(at, at + random.nextInt(2), random.nextInt(4) == 0 ? "" : "" + damage);
      byte[] input = line.toString().getBytes(ISO_8859_1);
      Request quick = new Request();
      quick.begin(0, false);
      int next = plain.parse(input, 0, input.length, quick);
      if (next != PlainRequests.NOT_PLAIN) {
        taken++;
        // A capital keeps the parser off the shortcut.
        input[0] -= (byte) ('a' - 'A');
        RequestParser parser = new RequestParser(MAX_VALUE_BYTES);
        Request full = new Request();
        assertThat(parser.next(input, input.length, full)).isTrue();
        assertThat(fieldsOf(quick, next)).isEqualTo(fieldsOf(full, parser.position()));
      }
    }
    assertThat(taken).isGreaterThan(1000);
  }

  private static List<Object> fieldsOf(Request r, int next) {
    return r.command == Command.GET
        ? List.of(next, r.kind, r.keyOffset, r.keyLength, r.lastKey)
        : List.of(
            next,
            r.kind,
            r.command,
            r.keyOffset,
            r.keyLength,
            r.noreply,
            r.flags,
            r.exptime,
            r.valueOffset,
            r.valueLength);
  }
}
