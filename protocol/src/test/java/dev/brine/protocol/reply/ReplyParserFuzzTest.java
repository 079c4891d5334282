package dev.brine.protocol.reply;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Whatever the bytes, the parser gives replies or a MalformedReplyException, its error text is safe
 * to log, and the way the bytes are split changes nothing. Set JAZZER_FUZZ=1 for a guided run.
 */
class ReplyParserFuzzTest {

  static Stream<byte[]> seeds() {
    return Stream.concat(ReplyParserTest.wellFormed(), ReplyParserTest.malformed())
        .map(example -> ((String) example.get()[0]).getBytes(ISO_8859_1));
  }

  @MethodSource("seeds")
  @FuzzTest(maxDuration = "60s")
  void anyBytes(byte[] stream) {
    if (stream != null) {
      check(stream);
    }
  }

  @Test
  void seededMutationsOfRealReplies() {
    var random = new Random(8);
    List<byte[]> seeds = seeds().filter(seed -> seed.length < 100).toList();
    for (int run = 0; run < 5000; run++) {
      var stream = new StringBuilder();
      for (int replies = 1 + random.nextInt(3); replies > 0; replies--) {
        stream.append(new String(seeds.get(random.nextInt(seeds.size())), ISO_8859_1));
      }
      for (int edits = random.nextInt(3); edits > 0 && !stream.isEmpty(); edits--) {
        int at = random.nextInt(stream.length());
        switch (random.nextInt(3)) {
          case 0 -> stream.deleteCharAt(at);
          case 1 -> stream.setCharAt(at, (char) random.nextInt(256));
          default -> stream.insert(at, " \r\n09-%".charAt(random.nextInt(7)));
        }
      }
      check(stream.toString().getBytes(ISO_8859_1));
    }
  }

  private static void check(byte[] stream) {
    List<String> whole = Replies.parse(stream, Math.max(1, stream.length));

    assertThat(Replies.parse(stream, 1)).isEqualTo(whole);
    assertThat(Replies.parse(stream, 7)).isEqualTo(whole);
    assertThat(whole)
        .filteredOn(entry -> entry.startsWith("!a ") && entry.endsWith("\""))
        .allMatch(error -> error.length() < 1000 && error.matches("[ -~]+"));
  }
}
