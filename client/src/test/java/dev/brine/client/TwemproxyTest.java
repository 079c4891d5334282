package dev.brine.client;

import static dev.brine.client.testing.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.client.testing.Backend;
import dev.brine.client.testing.Programs;
import dev.brine.client.testing.TestServer;
import dev.brine.client.testing.Twemproxy;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The basic operations through twemproxy, and key placement on the three nodes behind it. */
@Tag("interop")
class TwemproxyTest extends BasicOperationsSuite {
  private static final int KEYS = 3000;
  private static final String COUNT_WITH_PYLIBMC =
      """
      import sys, pylibmc
      client = pylibmc.Client(sys.argv[2:], behaviors={"ketama_weighted": True})
      keys = ["pylibmc:%d" % i for i in range(int(sys.argv[1]))]
      print(sum(client.get(key) == key.encode() for key in keys))
      """;

  @TempDir static Path folder;

  private List<TestServer> nodes;

  @Override
  TestServer startServer() throws IOException {
    nodes =
        List.of(Backend.MEMCACHED.start(), Backend.MEMCACHED.start(), Backend.MEMCACHED.start());
    return Twemproxy.start(folder, nodes);
  }

  @AfterAll
  void stopNodes() {
    nodes.forEach(TestServer::close);
  }

  private List<String> writeDirectly(String prefix) {
    List<String> keys = IntStream.range(0, KEYS).mapToObj(i -> prefix + i).toList();
    try (var direct =
        BrineClient.builder().connect(nodes.stream().map(TestServer::address).toList())) {
      keys.forEach(key -> direct.withCodec(Codec.utf8()).set(key, key, MINUTE));
      assertThat(direct.stats().valuesOrThrow().values())
          .hasSize(3)
          .allSatisfy(
              stats -> assertThat(Long.parseLong(stats.get("curr_items"))).isGreaterThan(KEYS / 6));
    }
    return keys;
  }

  @Test
  void twemproxyFindsEveryKeyThatTheClientPlaced() {
    assertThat(texts.getAll(writeDirectly("placed:")).valuesOrThrow()).hasSize(KEYS);
  }

  @Test
  void aDeadServerBehindTheProxyDoesNotGoOnFailingOtherKeys(@TempDir Path own) throws IOException {
    List<String> keys = IntStream.range(0, 200).mapToObj(i -> "behind:" + i).toList();
    TestServer doomed = Backend.MEMCACHED.start();
    try (TestServer proxy = Twemproxy.start(own, List.of(nodes.get(0), doomed));
        var proxied = BrineClient.connect(proxy.address());
        var survivor = BrineClient.connect(nodes.get(0).address())) {
      Cache<String> cache = proxied.withCodec(Codec.utf8());
      keys.forEach(key -> cache.set(key, key, MINUTE));
      doomed.close();
      Set<String> alive = survivor.getAll(keys).valuesOrThrow().keySet();

      soon()
          .untilAsserted(
              () -> {
                List<CompletableFuture<Optional<String>>> gets =
                    keys.stream().map(cache.async()::get).toList();
                assertThat(
                        gets.stream()
                            .flatMap(
                                get -> get.exceptionally(e -> Optional.empty()).join().stream()))
                    .isNotEmpty()
                    .containsExactlyElementsOf(alive);
              });
    } finally {
      doomed.close();
    }
  }

  @Test
  void pylibmcFindsEveryKeyThatTheClientPlaced() throws IOException {
    writeDirectly("pylibmc:");

    String found =
        Programs.run(
            List.of(
                "/usr/bin/python3",
                "-c",
                COUNT_WITH_PYLIBMC,
                "" + KEYS,
                nodes.get(0).address(),
                nodes.get(1).address(),
                nodes.get(2).address()));

    assertThat(found.strip()).isEqualTo("" + KEYS);
  }
}
