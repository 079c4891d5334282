package dev.brine.server.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.brine.server.testing.Seeds;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class StatsTest {
  @AutoClose private final TestServer server = new TestServer("--table", "double", "--shards", "4");
  private Wire wire;

  @BeforeEach
  void connect() throws IOException {
    wire = server.connect();
  }

  @Test
  void countsAsMemcachedDoesAndResets() throws IOException {
    wire.ask(
        "ms a 1 E5|1|get a b c|cas a 0 0 1 4|1|cas a 0 0 1 5|1|cas b 0 0 1 5|1|incr a 1|touch a 0|delete b");

    assertThat(wire.stats(""))
        .containsAllEntriesOf(
            Map.of(
                "cmd_get",
                "3",
                "get_hits",
                "1",
                "get_misses",
                "2",
                "cmd_set",
                "4",
                "cas_hits",
                "1",
                "cas_misses",
                "1",
                "cas_badval",
                "1"))
        .containsAllEntriesOf(
            Map.of(
                "incr_hits",
                "1",
                "cmd_touch",
                "1",
                "delete_misses",
                "1",
                "curr_items",
                "1",
                "curr_connections",
                "1",
                "version",
                "1.6.18"))
        .hasEntrySatisfying("rusage_user", seconds -> assertThat(seconds).matches("\\d+\\.\\d{6}"))
        .hasEntrySatisfying(
            "brine_version", version -> assertThat(version).matches("\\d+\\.\\d+\\.\\d+"))
        .allSatisfy((name, value) -> assertThat(name).matches("[a-z_]+"));

    assertThat(wire.ask("stats reset")).isEqualTo("RESET");
    assertThat(wire.stats(""))
        .containsAllEntriesOf(Map.of("cmd_get", "0", "total_items", "0", "curr_items", "1"));
  }

  @Test
  void describesTablesSettingsItemsAndConnections() throws IOException {
    wire.ask(
        IntStream.range(0, 2048)
            .mapToObj(i -> "ms k" + i + " 0 q|")
            .collect(Collectors.joining("|")));

    Map<String, String> tables = wire.stats("tables");
    assertThat(tables)
        .containsAllEntriesOf(
            Map.of(
                "table",
                "double",
                "hash",
                "multilinear",
                "items",
                "2048",
                "slots",
                "4096",
                "load",
                "0.500",
                "reseeds",
                "0"));
    assertThat(Double.parseDouble(tables.get("mean_probe"))).isCloseTo(1.39, withinPercentage(15));
    assertThat(Double.parseDouble(tables.get("shard_balance"))).isBetween(1.0, 1.3);
    assertThat(wire.stats("settings"))
        .containsEntry("maxbytes", "67108864")
        .containsEntry("keep_fresh", "10")
        .containsEntry("tcpport", "" + server.port());
    assertThat(wire.stats("items")).containsEntry("items:1:number", "2048");
    assertThat(wire.stats("conns")).containsValue("tcp:127.0.0.1:" + wire.socket.getLocalPort());
  }

  @Test
  void hotKeysAreTheTrueTopFiveOfAZipfLoadAndFadeAway() throws IOException {
    var random = Seeds.random(18);
    var counts = new HashMap<String, Integer>();
    for (int batch = 0; batch < 1000; batch++) {
      List<String> keys =
          random.doubles(400).mapToObj(u -> "k" + (int) Math.pow(100_000, u)).toList();
      keys.forEach(key -> counts.merge(key, 1, Integer::sum));
      wire.ask("get " + String.join(" ", keys));
      server.clock.advanceSeconds(0.02);
    }

    Map<String, String> hot = wire.stats("hotkeys");
    assertThat(hot.keySet().stream().limit(5)).containsExactly("k1", "k2", "k3", "k4", "k5");
    assertThat(Double.parseDouble(hot.get("k1")))
        .isCloseTo(counts.get("k1") / 20.0, withinPercentage(10));

    server.clock.advanceSeconds(61);
    assertThat(wire.stats("hotkeys")).isEmpty();
  }

  @Test
  void flagsCanForbidFlushingListingAndEvicting() throws IOException {
    try (var strict = new TestServer("-F", "-X", "-M", "-m", "8")) {
      Wire limited = strict.connect();
      String value = "x".repeat(1 << 20);

      assertThat(limited.ask("flush_all|flush_prefix a"))
          .isEqualTo("CLIENT_ERROR flush_all not allowed|CLIENT_ERROR flush_all not allowed");
      assertThat(
              limited
                  .ask("scan *|stats hotkeys|stats cachedump 1 0|lru_crawler metadump all")
                  .split("\\|", -1))
          .hasSize(4)
          .allMatch(line -> line.endsWith("not allowed"));
      assertThat(
              limited.ask(
                  IntStream.range(0, 8)
                      .mapToObj(i -> Wire.set("k" + i, value))
                      .collect(Collectors.joining("|"))))
          .isEqualTo("STORED|".repeat(7) + "SERVER_ERROR out of memory storing object");
    }
  }
}
