package dev.brine.client;

import static dev.brine.client.testing.ScriptedServer.answering;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.testing.LeakCheck;
import dev.brine.client.testing.ScriptedServer;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** How the answers of several nodes are combined, with each node's answer scripted. */
@ExtendWith(LeakCheck.class)
class SeveralNodesTest {

  @Test
  void scanMergesByUnsignedBytesAndPagesFromTheEscapedKey() throws IOException {
    try (var a =
            new ScriptedServer(
                answering(
                    "KEY %2Aa 1 -1\r\nKEY %2A%C3%A9 2 30\r\nKEY %2A%FF 3 -1\r\nEND\r\n",
                    "KEY %2A%FF 3 -1\r\nEND\r\n"));
        var b =
            new ScriptedServer(answering("KEY %2Aa 1 -1\r\nKEY %2Az 4 -1\r\nEND\r\n", "END\r\n"));
        var client = BrineClient.connect(a.address(), b.address())) {
      ScanPage first = client.scan("*", 3);
      ScanPage second = client.scan("*", 3, first.nextCursor().orElseThrow());

      assertThat(first.keys())
          .containsExactly(
              new KeyInfo("*a", false, 1, Optional.empty()),
              new KeyInfo("*z", false, 4, Optional.empty()),
              new KeyInfo("*é", false, 2, Optional.of(Duration.ofSeconds(30))));
      assertThat(second.keys()).containsExactly(new KeyInfo("%2A%FF", true, 3, Optional.empty()));
      assertThat(second.nextCursor()).isEmpty();
      assertThat(b.received()).containsExactly("scan %2A 3", "scan %2A 3 %2A%C3%A9");
    }
  }

  @Test
  void hotKeysAreRankedAcrossNodes() throws IOException {
    try (var a = new ScriptedServer(answering("STAT a%25 900\r\nSTAT %00 7\r\nEND\r\n"));
        var b = new ScriptedServer(answering("STAT b 80\r\nEND\r\n"));
        var client = BrineClient.connect(a.address(), b.address())) {
      assertThat(client.hotKeys())
          .containsExactly(
              new HotKey("a%", false, a.address(), 900),
              new HotKey("b", false, b.address(), 80),
              new HotKey("%00", true, a.address(), 7));
    }
  }

  @Test
  void aFlushReachesEveryNodeAndReportsEachRefusal() throws IOException {
    try (var a = new ScriptedServer(answering("SERVER_ERROR too many pending prefixes\r\n"));
        var b = new ScriptedServer(answering("OK\r\n"));
        var c = new ScriptedServer(answering("CLIENT_ERROR flush_all not allowed\r\n"));
        var client = BrineClient.connect(a.address(), b.address(), c.address())) {
      assertThatThrownBy(() -> client.flushPrefix("a b\r\n*"))
          .isInstanceOf(ServerErrorException.class)
          .hasMessageContainingAll(a.address(), "too many pending prefixes")
          .hasStackTraceContaining(c.address() + ": the server said CLIENT_ERROR flush_all");
      assertThat(b.received()).containsExactly("flush_prefix a%20b%0D%0A%2A");
    }
  }

  @Test
  void aFailedNodeFailsAScanButNotTheOthersStats() throws IOException {
    try (var good = new ScriptedServer(answering("END\r\n", "STAT version 1 beta\r\nEND\r\n"));
        var bad = new ScriptedServer(answering("ERROR\r\n", "ERROR\r\n"));
        var client = BrineClient.connect(good.address(), bad.address())) {
      assertThatThrownBy(() -> client.scan("", 5)).hasMessageStartingWith(bad.address());

      var stats = client.stats();
      assertThat(stats.values().get(good.address())).containsEntry("version", "1 beta");
      assertThat(stats.failures()).containsOnlyKeys(bad.address());
      assertThat(good.received()).containsExactly("scan * 5", "stats");
    }
  }
}
