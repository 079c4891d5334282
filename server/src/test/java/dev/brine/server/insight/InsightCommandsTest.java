package dev.brine.server.insight;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.awaitility.Awaitility.await;

import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InsightCommandsTest {
  private static String repeat(int count, IntFunction<String> line) {
    return IntStream.range(0, count).mapToObj(line).collect(Collectors.joining("|"));
  }

  @Test
  void sizingGivesNoFigureUntilThereIsTrafficAndFollowsAResetAndTheLimit() throws IOException {
    try (var server = new TestServer("-m", "10")) {
      Wire wire = server.connect();
      wire.ask("get a|set a 0 0 1|x");
      assertThat(wire.stats("sizing"))
          .containsEntry("status", "too_little_traffic")
          .containsEntry("gets", "1")
          .doesNotContainKey("10");

      wire.ask("stats reset|" + repeat(400, i -> "get a|mg a v|gat 0 a|mg new" + i + " N30"));
      assertThat(wire.stats("sizing"))
          .containsEntry("status", "ok")
          .containsEntry("sampled_gets", "1600")
          .containsKeys("2.5", "5", "20", "40", "80")
          .containsEntry("10", "0.7500");

      wire.ask("cache_memlimit 20|stats sizing|" + repeat(1001, i -> "get a"));
      assertThat(wire.stats("sizing")).containsEntry("160", "1.0000").doesNotContainKey("2.5");
    }
  }

  @Test
  void sizingsMemoryShrinksWithTheLimit() throws IOException {
    try (var server = new TestServer("-m", "256", "-I", "4m")) {
      Wire wire = server.connect();
      wire.ask("set a 0 0 1|x|cache_memlimit 8");

      await()
          .untilAsserted(() -> assertThat(wire.stat("free_bytes")).isBetween(7L << 20, 8L << 20));
      assertThat(wire.stats("sizing")).containsEntry("memory_bytes", "131072");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"-M", "--no-sizing"})
  void sizingCanBeOff(String flag) throws IOException {
    try (var server = new TestServer(flag)) {
      assertThat(server.connect().stats("sizing")).containsEntry("status", "off");
    }
  }

  @Test
  void detailCountsByPrefixWhileItIsOn() throws IOException {
    try (var server = new TestServer()) {
      Wire wire = server.connect();
      assertThat(wire.ask("get early:1|stats detail|stats detail on"))
          .isEqualTo("END|CLIENT_ERROR usage: stats detail on|off|dump|OK");
      wire.ask(
          "set a:b:c 0 0 1|x|add a:b:c 0 0 1|x|get a:b:c a:d plain|mg a:b:c|touch a:b:c 0|delete \u00e9*:1|"
              + Wire.set("a:big", "x".repeat(100_000)));
      assertThat(wire.ask("stats detail off|get a:1|stats detail dump"))
          .isEqualTo(
              "OK|END|PREFIX a get 3 hit 2 set 3 del 0|PREFIX %E9%2A get 0 hit 0 set 0 del 1|END");
      assertThat(wire.ask("stats reset|stats detail dump")).isEqualTo("RESET|END");
    }
  }

  @Test
  void endlessPrefixesAreFoldedAndTheBusyOnesKept() throws IOException {
    try (var server = new TestServer("-D", "/")) {
      Wire wire = server.connect();
      wire.ask(repeat(5000, i -> "mg junk" + i + "/1 q|mg busy/" + i + " q"));

      List<String> lines = List.of(wire.ask("stats detail dump").split("\\|", -1));
      assertThat(wire.stats("settings"))
          .containsEntry("stat_key_prefix", "/")
          .containsEntry("detail_enabled", "yes");
      assertThat(lines).hasSizeLessThan(1100).startsWith("PREFIX busy get 5000 hit 0 set 0 del 0");
      assertThat(
              lines.stream()
                  .filter(line -> line.startsWith("PREFIX"))
                  .mapToInt(line -> Integer.parseInt(line.split(" ", -1)[3]))
                  .sum())
          .isEqualTo(10_000);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"linear", "chaining"})
  void prefixesAreExactInASmallCacheAndCloseInALargeOne(String table) throws IOException {
    try (var server = new TestServer("--table", table)) {
      Wire wire = server.connect();
      wire.ask("set a:1 0 0 1|x|set a:2 0 0 1|x|set plain 0 0 3|xyz|set gone:1 0 1 1|x");
      server.clock.advanceSeconds(2);
      assertThat(wire.ask("stats prefixes"))
          .isEqualTo("STAT a:items 2|STAT a:bytes 40|STAT *:items 1|STAT *:bytes 24|END");

      wire.ask(repeat(100_000, i -> "ms " + (i % 4 == 0 ? "few" : "many") + ":" + i + " 0 q|"));
      Map<String, String> rows = wire.stats("prefixes");
      assertThat(rows.keySet()).startsWith("many:items", "many:bytes", "few:items");
      assertThat(Long.parseLong(rows.get("few:items"))).isCloseTo(25_000, withinPercentage(10));
    }
  }

  @Test
  void forbiddingListingsForbidsPrefixes() throws IOException {
    try (var server = new TestServer("-X", "-D", ":")) {
      Wire wire = server.connect();
      assertThat(wire.ask("stats detail on|stats detail dump|stats prefixes").split("\\|", -1))
          .hasSize(3)
          .allMatch(line -> line.endsWith("not allowed"));
      assertThat(wire.stats("sizing")).containsKey("status");
    }
  }
}
