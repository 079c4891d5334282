package dev.brine.client;

import static dev.brine.client.testing.Waiting.soon;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.testing.Backend;
import dev.brine.client.testing.LeakCheck;
import dev.brine.client.testing.TestServer;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Brine's own commands, across three nodes. */
@ExtendWith(LeakCheck.class)
class KeyDiscoveryTest {
  private List<TestServer> nodes;
  private BrineClient client;

  @BeforeEach
  void connect() throws IOException {
    nodes = List.of(Backend.BRINE.start(), Backend.BRINE.start(), Backend.BRINE.start());
    client =
        BrineClient.builder()
            .timeout(Duration.ofSeconds(15))
            .connect(nodes.stream().map(TestServer::address).toList());
  }

  @AfterEach
  void disconnect() {
    client.close();
    nodes.forEach(TestServer::close);
  }

  private void store(List<String> keys) {
    keys.stream()
        .map(key -> client.async().set(key, new byte[3], Cache.NO_EXPIRY))
        .toList()
        .forEach(CompletableFuture::join);
  }

  private List<String> scanAll(String prefix, int limit) {
    var keys = new ArrayList<String>();
    ScanPage page = client.scan(prefix, limit);
    while (page.nextCursor().isPresent()) {
      assertThat(page.keys()).hasSize(limit);
      page.keys().forEach(info -> keys.add(info.key()));
      page = client.async().scan(prefix, limit, page.nextCursor().get()).join();
    }
    page.keys().forEach(info -> keys.add(info.key()));
    return keys;
  }

  @Test
  void pagingListsEveryKeyOnceInByteOrder() {
    // In UTF-16 order the last two would swap, and in escaped order the last three would lead.
    List<String> middles = List.of("a", "%", "*", "%41", "~", "é", "\uFF5E", "🧂");
    List<String> keys =
        IntStream.range(0, 160).mapToObj(i -> "user:" + middles.get(i % 8) + i).toList();
    store(keys);
    store(List.of("user", "users"));
    List<String> sorted =
        keys.stream()
            .sorted((a, b) -> Arrays.compareUnsigned(a.getBytes(UTF_8), b.getBytes(UTF_8)))
            .toList();

    for (int limit : new int[] {1, 7, 160, 10_000}) {
      assertThat(scanAll("user:", limit)).isEqualTo(sorted);
    }
    assertThat(scanAll("", 50)).hasSize(162);
    assertThat(scanAll("nobody", 50)).isEmpty();
  }

  @Test
  void theLongestKeyServesAsPrefixAndCursor() {
    String key = "é".repeat(125);
    client.set(key, new byte[7], Duration.ofHours(1));

    assertThat(scanAll(key, 1)).containsExactly(key);
    KeyInfo info = client.scan(key, 1).keys().get(0);
    assertThat(info.valueBytes()).isEqualTo(7);
    assertThat(info.ttl().orElseThrow()).isBetween(Duration.ofMinutes(59), Duration.ofMinutes(61));
    client.flushPrefix(key);
    assertThat(client.get(key)).isEmpty();
  }

  @Test
  void flushPrefixIsLiteralAndReachesEveryNode() {
    store(IntStream.range(0, 90).mapToObj(i -> (i % 2 == 0 ? "*" : "%41") + i).toList());
    store(List.of("A"));

    client.flushPrefix("*");
    client.async().flushPrefix("%41").join();

    assertThat(client.scan("", 100).keys())
        .containsExactly(new KeyInfo("A", false, 3, Optional.empty()));
  }

  @Test
  void aNodeThatForbidsFlushingSaysSo() throws IOException {
    try (TestServer strict = Backend.BRINE.start("-F");
        var refused = BrineClient.connect(strict.address())) {
      assertThatThrownBy(() -> refused.flushPrefix("a"))
          .isInstanceOf(ServerErrorException.class)
          .hasMessageContaining("not allowed");
    }
  }

  @Test
  void theHottestKeyComesFirst() {
    soon()
        .untilAsserted(
            () -> {
              IntStream.range(0, 3000)
                  .mapToObj(i -> client.async().get(i % 3 == 0 ? "cold:" + i % 30 : "hot%é"))
                  .toList()
                  .forEach(CompletableFuture::join);
              assertThat(client.hotKeys()).first().extracting(HotKey::key).isEqualTo("hot%é");
            });
  }
}
