package dev.brine.protocol.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.protocol.Limits;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Feeds a parser as a connection would, and describes each request in a line. */
final class Transcript {
  static final int MAX_VALUE_BYTES = 16;

  private Transcript() {}

  static List<String> of(String input) {
    return of(input.getBytes(ISO_8859_1), Integer.MAX_VALUE, false);
  }

  /** With {@code rewinds}, every request is taken back once and parsed again. */
  static List<String> of(byte[] input, int pieceBytes, boolean rewinds) {
    return of(new RequestParser(MAX_VALUE_BYTES), input, pieceBytes, rewinds);
  }

  static List<String> of(Parser parser, byte[] input, int pieceBytes, boolean rewinds) {
    var request = new Request();
    var lines = new ArrayList<String>();
    int consumed = 0;
    for (int arrived = 0; arrived < input.length; ) {
      arrived += Math.min(pieceBytes, input.length - arrived);
      if (arrived - consumed < parser.bytesWanted()) {
        continue;
      }
      byte[] window = Arrays.copyOfRange(input, consumed, arrived);
      parser.startWindow();
      while (parser.next(window, window.length, request)) {
        if (rewinds) {
          parser.rewindTo(request);
          assertThat(parser.next(window, window.length, request)).isTrue();
        }
        lines.add(
            parser instanceof BinaryParser
                ? describeBinary(window, request)
                : describe(window, request));
        if (request.kind == Request.Kind.FATAL) {
          return lines;
        }
      }
      consumed += parser.position();
    }
    return lines;
  }

  private static String describeBinary(byte[] input, Request request) {
    if (request.kind != Request.Kind.COMMAND) {
      return request.kind + (request.error == null ? "" : " " + request.error.name());
    }
    assertThat(request.keyLength).isBetween(0, Limits.MAX_KEY_BYTES);
    assertThat(request.valueLength)
        .isBetween(0, request.keyLength > 0 ? MAX_VALUE_BYTES : Limits.MAX_LINE_BYTES);
    String key =
        request.keyLength == 0
            ? request.words.get(0)
            : new String(input, request.keyOffset, request.keyLength, ISO_8859_1);
    String value = new String(input, request.valueOffset, request.valueLength, ISO_8859_1);
    return "%s %s <%s> %d%s"
        .formatted(request.opcode, key, value, request.exptime, request.noreply ? " quietly" : "");
  }

  private static String describe(byte[] input, Request request) {
    if (request.kind != Request.Kind.COMMAND) {
      String error = request.error == null ? "" : " " + request.error.name();
      return request.kind + error + (request.noreply ? " quietly" : "");
    }
    String text = request.command.wireName();
    if (request.keyLength > 0) {
      assertThat(request.keyLength).isLessThanOrEqualTo(Limits.MAX_KEY_BYTES);
      String key = new String(input, request.keyOffset, request.keyLength, ISO_8859_1);
      assertThat(key).doesNotContain(" ", "\n");
      text += " " + key;
    }
    if (request.command.syntax() == Command.Syntax.STORAGE || request.command == Command.MS) {
      assertThat(request.valueLength).isBetween(0, MAX_VALUE_BYTES);
      text += " <" + new String(input, request.valueOffset, request.valueLength, ISO_8859_1) + ">";
    } else if (request.command.syntax() == Command.Syntax.RETRIEVAL) {
      assertThat(request.keyLength).isPositive();
      text += request.command.wireName().startsWith("gat") ? " " + request.exptime : "";
      text += request.lastKey ? "." : ",";
    }
    return text + (request.noreply ? " quietly" : "");
  }
}
