package dev.brine.client;

import static dev.brine.client.BasicOperationsSuite.MINUTE;
import static dev.brine.client.testing.ScriptedServer.ECHO;
import static dev.brine.client.testing.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.testing.Backend;
import dev.brine.client.testing.LeakCheck;
import dev.brine.client.testing.RecordingListener;
import dev.brine.client.testing.ScriptedServer;
import dev.brine.client.testing.TestServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeakCheck.class)
class ChangingNodesTest {
  private static final Map<String, String> VALUES =
      IntStream.range(0, 200)
          .mapToObj(i -> "key:" + i)
          .collect(Collectors.toMap(key -> key, key -> key));

  private final RecordingListener heard = new RecordingListener();
  private final BrineClientBuilder builder = BrineClient.builder().timeout(MINUTE).listener(heard);

  @Test
  void aNewNodeTakesTheKeysThatANewClientWouldGiveIt() throws IOException {
    try (TestServer a = Backend.BRINE.start();
        TestServer b = Backend.BRINE.start();
        var client = builder.connect(a.address());
        var newClient = BrineClient.connect(b.address(), a.address())) {
      Cache<String> texts = client.withCodec(Codec.utf8());
      texts.setAll(VALUES, MINUTE);

      client.setServers(List.of(a.address(), b.address()));

      assertThat(client.nodes())
          .isEqualTo(Map.of(a.address(), NodeState.UP, b.address(), NodeState.UP));
      assertThat(texts.getAll(VALUES.keySet()).valuesOrThrow()).hasSizeBetween(50, 150);
      texts.setAll(VALUES, MINUTE);
      assertThat(newClient.withCodec(Codec.utf8()).getAll(VALUES.keySet()).values())
          .isEqualTo(VALUES);
      assertThat(heard.statesOf(a.address())).containsExactly(NodeState.UP);
    }
  }

  @Test
  void aRemovedNodeFinishesItsWorkAndIsThenDisconnected() throws IOException {
    try (TestServer a = Backend.BRINE.start();
        TestServer b = Backend.BRINE.start();
        var client = builder.connect(a.address());
        var onA = BrineClient.connect(a.address())) {
      var value = new CompletableFuture<String>();
      CompletableFuture<String> load =
          ServerSuite.holdLoad(client.withCodec(Codec.utf8()), "k", value);

      client.setServers(List.of(b.address()));
      value.complete("loaded");

      assertThat(load.join()).isEqualTo("loaded");
      assertThat(onA.get("k")).isPresent();
      assertThat(client.get("k")).isEmpty();
      soon().until(() -> onA.stats().values().get(a.address()).get("curr_connections").equals("1"));
      assertThat(heard.statesOf(a.address())).containsExactly(NodeState.UP, NodeState.REMOVED);
    }
  }

  @Test
  void aBadListChangesNothingAndAClosedClientStartsNoNode() throws IOException {
    try (var server = new ScriptedServer(ECHO);
        var other = new ScriptedServer(ECHO)) {
      BrineClient client = builder.connect(server.address());
      try (client) {
        assertThatThrownBy(() -> client.setServers(List.of())).hasMessageContaining("No server");
        assertThat(client.get("k")).isPresent();
      }

      assertThatThrownBy(() -> client.setServers(List.of(other.address())))
          .isInstanceOf(ClientClosedException.class);
      assertThat(LeakCheck.clientThreads()).isEmpty();
    }
  }

  @Test
  @EnabledOnOs(value = OS.LINUX, disabledReason = "needs a second loopback address")
  void theNodesFollowANamesAddressesAndOutliveFailedLookups() throws IOException {
    InetAddress first = InetAddress.getAllByName("127.0.0.1")[0];
    InetAddress second = InetAddress.getByName("127.0.0.2");
    var answer = new AtomicReference<InetAddress[]>();
    var failedLookups = new AtomicInteger();
    builder
        .followDns(Duration.ofMillis(5))
        .resolver(
            host -> {
              InetAddress[] addresses =
                  host.equals("cache.test") ? answer.get() : InetAddress.getAllByName(host);
              if (addresses == null) {
                failedLookups.incrementAndGet();
                throw new UnknownHostException(host);
              }
              return addresses;
            });
    try (var a = new ScriptedServer(first, 0, ECHO);
        var b = new ScriptedServer(second, a.port(), ECHO);
        var client = builder.connect("cache.test:" + a.port())) {
      String nameOfB = "127.0.0.2:" + b.port();
      assertThatThrownBy(() -> client.get("k")).hasMessageContaining("could not resolve");

      answer.set(new InetAddress[] {second, InetAddress.getAllByName("::1")[0], first});
      soon().untilAsserted(() -> assertThat(client.nodes()).containsOnlyKeys(a.address(), nameOfB));
      assertThat(client.getAll(VALUES.keySet()).valuesOrThrow()).hasSize(200);
      assertThat(List.of(a.received(), b.received())).noneMatch(List::isEmpty);

      answer.set(null);
      int before = failedLookups.get();
      soon().until(() -> failedLookups.get() > before + 2);
      assertThat(client.nodes()).containsOnlyKeys(a.address(), nameOfB);

      answer.set(new InetAddress[] {second});
      soon().until(() -> heard.statesOf(a.address()).contains(NodeState.REMOVED));
      assertThat(client.nodes()).containsOnlyKeys(nameOfB);
      assertThat(heard.statesOf(nameOfB)).containsExactly(NodeState.UP);
    }
  }
}
