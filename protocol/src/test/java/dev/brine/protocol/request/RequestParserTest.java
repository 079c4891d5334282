package dev.brine.protocol.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class RequestParserTest {
  private static final String LONG_KEY = "k".repeat(251);

  static Stream<Arguments> examples() {
    return Stream.of(
        arguments("get a\r\n", "get a."),
        arguments("  GeT  a   b \r\n", "get a,|get b."),
        arguments("gets a b\nget c\n", "gets a,|gets b.|get c."),
        arguments("gat -5 a b\r\n", "gat a -5,|gat b -5."),
        arguments("get a \r\r\n", "get a,|get \r."),
        arguments("get " + LONG_KEY.substring(1) + "\r\n", "get " + LONG_KEY.substring(1) + "."),
        arguments("get a " + LONG_KEY + " b\r\nmn\r\n", "INVALID BAD_FORMAT|mn"),
        arguments("get\r\n\r\nnonsense\r\n", "INVALID ERROR|INVALID ERROR|INVALID ERROR"),
        arguments("gat x a\r\n", "INVALID BAD_EXPTIME"),
        arguments("set a 0 0 4\r\n\r\n\r\n\r\n", "set a <\r\n\r\n>"),
        arguments("set a 0 0 0 noreply\r\n\r\n", "set a <> quietly"),
        arguments("set a 0 0 2\nhi\nmn\n", "set a <hi>|mn"),
        arguments("set a 0 0 2\r\nhello\r\nmn\r\n", "INVALID BAD_DATA_CHUNK|mn"),
        arguments("set a 0 0 3\r\nhi\r\nmn\r\n", "INVALID BAD_DATA_CHUNK|mn"),
        arguments("set " + LONG_KEY + " 0 0 9\r\nflush_all\r\nmn\r\n", "INVALID BAD_FORMAT|mn"),
        arguments("set a 4294967296 0 2 noreply\r\nmn\r\n", "INVALID BAD_FORMAT quietly"),
        arguments("set a 0 0 -1\r\nmn\r\n", "INVALID BAD_FORMAT|mn"),
        arguments("set a 0 0 17\r\nmn\r\nmn\r\nmn\r\nmn\r\n.\r\nmn\r\n", "OVERSIZED TOO_LARGE|mn"),
        arguments("set a 0 0 2000000000\r\nmn\r\n", "OVERSIZED TOO_LARGE"),
        arguments("cas a 0 0 1 18446744073709551616\r\nx\r\n", "INVALID BAD_FORMAT"),
        arguments("delete a 0\r\ndelete a 0 noreply\r\n", "delete a|delete a quietly"),
        arguments("delete noreply\r\ndelete a 5\r\n", "delete noreply|INVALID BAD_DELETE"),
        arguments("incr a -1\r\nincr a 18446744073709551615\r\n", "INVALID BAD_DELTA|incr a"),
        arguments("ms a 2 T1 q\r\nhi\r\n", "ms a <hi>"),
        arguments("ms a 2 T1 T2\r\nmn\r\nmn\r\n", "INVALID DUPLICATE_FLAG|mn"),
        arguments("mg a! b\r\nmg YQ== b\r\n", "INVALID BAD_BASE64_KEY|mg YQ=="),
        arguments("GET / HTTP/1.1\r\n", "FATAL"),
        arguments("POST /x HTTP/1.0\r\n\r\nflush_all\r\n", "FATAL"),
        arguments("\u0016\n", "FATAL TLS_NOT_ENABLED"));
  }

  @ParameterizedTest
  @MethodSource("examples")
  void parsesTheSameWhereverTheInputIsCut(String input, String expected) {
    for (int piece = 1; piece <= input.length(); piece++) {
      assertThat(Transcript.of(input.getBytes(ISO_8859_1), piece, piece % 2 == 0))
          .containsExactly(expected.split("\\|", -1));
    }
  }

  @Test
  void onlyARetrievalMayHaveALongLine() {
    String keys = " some-key".repeat(10_000);

    assertThat(Transcript.of("get" + keys + "\r\n")).hasSize(10_000);
    assertThat(Transcript.of("set" + keys)).containsExactly("FATAL LINE_TOO_LONG");
    assertThat(Transcript.of("get" + keys.repeat(12)))
        .as("keys come before the line ends")
        .hasSize(119_999);
  }

  static Stream<Arguments> longLines() {
    String keys = " k".repeat(5000);
    return Stream.of(
        arguments("gat 5" + keys + " last\r\nmn\r\n", 5002, "gat last 5.|mn"),
        arguments(
            "get" + keys + " " + LONG_KEY.substring(1) + "\r\n",
            5001,
            "get k,|get " + LONG_KEY.substring(1) + "."),
        arguments("get" + keys + " " + LONG_KEY + " k\r\nmn\r\n", 5002, "INVALID BAD_FORMAT|mn"),
        arguments("get" + keys + " " + LONG_KEY + "\nmn\r\n", 5002, "INVALID BAD_FORMAT|mn"),
        arguments("get " + LONG_KEY + keys + "\r\nmn\r\n", 2, "INVALID BAD_FORMAT|mn"),
        arguments("gat x" + keys + "\r\nmn\r\n", 2, "INVALID BAD_EXPTIME|mn"),
        arguments("get a b" + " ".repeat(9000) + "c\r\n", 2, "get a,|FATAL LINE_TOO_LONG"),
        arguments("GET /" + "x".repeat(9000) + " HTTP/1.1\r\nmn\r\n", 1, "FATAL LINE_TOO_LONG"));
  }

  @ParameterizedTest
  @MethodSource("longLines")
  void aLongRetrievalIsCheckedKeyByKeyWhereverItIsCut(String input, int requests, String last) {
    for (int piece : List.of(1, 7, 251, 8192, 8193, input.length())) {
      assertThat(Transcript.of(input.getBytes(ISO_8859_1), piece, piece % 2 == 1))
          .hasSize(requests)
          .endsWith(last.split("\\|", -1));
    }
  }
}
