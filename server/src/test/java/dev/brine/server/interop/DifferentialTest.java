package dev.brine.server.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.testing.Program;
import dev.brine.server.testing.Seeds;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("interop")
class DifferentialTest {
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4})
  void repliesAsMemcachedDoes(long seed) throws Exception {
    int port = Program.freePort();
    try (var memcached =
            new Program(
                "memcached", "-u", "nobody", "-l", "127.0.0.1", "-p", "" + port, "-t", "1");
        var brine = new TestServer()) {
      memcached.awaitPort(port);
      try (var reference = new Wire(port)) {
        compare(reference, brine.connect(), seed);
      }
    }
  }

  private static void compare(Wire reference, Wire brine, long seed) throws IOException {
    var requests = new RandomRequests(seed);
    var cuts = Seeds.random(seed);
    var history = new ArrayDeque<String>();
    // This uses up cas value 1 in memcached, which the requests take to be older than any.
    assertThat(brine.ask("ms first 0|")).isEqualTo(reference.ask("ms first 0|"));
    for (int i = 0; i < 5000; i++) {
      RandomRequests.Step step = requests.next();
      String expected = exchange(reference, step, cuts);
      history.add(
          step.text().lines().findFirst().orElse("")
              + " -> "
              + expected.lines().findFirst().orElse(""));
      if (history.size() > 40) {
        history.remove();
      }
      assertThat(exchange(brine, step, cuts))
          .as(() -> String.join("\n", history))
          .isEqualTo(expected);
    }
  }

  private static String exchange(Wire wire, RandomRequests.Step step, Random cuts)
      throws IOException {
    String text = step.text();
    if (text.contains(RandomRequests.CURRENT_CAS)) {
      Matcher cas = Pattern.compile("cas=(\\d+)").matcher(wire.ask("me " + step.key()));
      boolean known = cas.find() && !text.contains(" b ");
      text = text.replace(RandomRequests.CURRENT_CAS, known ? cas.group(1) : "1");
    }
    int cut = cuts.nextInt(text.length());
    wire.send(text.substring(0, cut));
    wire.send(text.substring(cut) + "mn\r\n");
    return wire.linesUntil("MN").stream()
        .map(DifferentialTest::withoutCasAndClock)
        .collect(Collectors.joining("\n"));
  }

  /**
   * Times to live are set in hundreds of seconds, so rounding up hides the time that has passed.
   */
  private static String withoutCasAndClock(String line) {
    if (!line.matches("(VALUE|VA|HD) [ -~]*")) {
      return line;
    }
    String masked =
        line.replaceAll("^(VALUE \\S+ \\d+ \\d+) \\d+$", "$1 CAS")
            .replaceAll(" c[1-9]\\d*", " cCAS")
            .replaceAll(" l\\d+", " lIDLE");
    return Pattern.compile(" t(\\d+)")
        .matcher(masked)
        .replaceAll(ttl -> " t" + (Long.parseLong(ttl.group(1)) + 90) / 100);
  }
}
