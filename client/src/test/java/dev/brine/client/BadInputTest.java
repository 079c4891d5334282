package dev.brine.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.brine.client.testing.LeakCheck;
import dev.brine.client.testing.ScriptedServer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@ExtendWith(LeakCheck.class)
class BadInputTest {
  private static final Duration TTL = Duration.ofMinutes(1);
  private static final byte[] VALUE = {};

  private final ScriptedServer server;
  private final BrineClient client;

  BadInputTest() throws IOException {
    server = new ScriptedServer(ScriptedServer.ECHO);
    client = BrineClient.connect(server.address());
  }

  @AfterEach
  void nothingWasSent() {
    try (server;
        client) {
      assertThat(client.get("marker")).isPresent();
      assertThat(server.received()).containsExactly("get marker");
    }
  }

  private static void assertRefused(ThrowingCallable call, String reason) {
    assertThatIllegalArgumentException().isThrownBy(call).withMessageContaining(reason);
  }

  static Stream<List<String>> badKeys() {
    return Stream.of(
        List.of("", "empty"),
        List.of("a b", "U+0020 at index 1"),
        List.of("a\r\nflush_all", "U+000D"),
        List.of("a\0", "U+0000"),
        List.of("\u007f", "U+007F"),
        List.of("\u0085", "U+0085"),
        List.of("a\ud83e", "U+D83E"),
        List.of("k".repeat(251), "251 bytes"),
        List.of("é".repeat(126), "252 bytes"));
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("badKeys")
  void everyOperationRefusesABadKey(List<String> keyAndReason) {
    List<Consumer<String>> operations =
        List.of(
            client::get,
            client::getWithCas,
            client::delete,
            client::markStale,
            key -> client.getAll(List.of("good", key)),
            key -> client.getAndTouch(key, TTL),
            key -> client.set(key, VALUE, TTL),
            key -> client.add(key, VALUE, TTL),
            key -> client.replace(key, VALUE, TTL),
            key -> client.append(key, VALUE),
            key -> client.prepend(key, VALUE),
            key -> client.cas(key, VALUE, TTL, 1),
            key -> client.incr(key, 1),
            key -> client.decr(key, 1),
            key -> client.touch(key, TTL),
            key -> client.update(key, old -> VALUE),
            key -> client.getOrLoad(key, TTL, missed -> VALUE),
            key -> client.async().get(key).join());

    for (Consumer<String> operation : operations) {
      assertRefused(() -> operation.accept(keyAndReason.get(0)), keyAndReason.get(1));
    }
  }

  @Test
  void otherBadArgumentsNameTheirFault() {
    assertRefused(() -> client.incr("k", -1), "-1");
    assertRefused(() -> client.withTimeout(Duration.ZERO), "must be positive");
    assertRefused(() -> client.withCodec(Codec.utf8()).set("k", "\ud83e", TTL), "surrogate");
    assertRefused(() -> client.flushPrefix(""), "flushAll");
    assertRefused(() -> client.flushPrefix("\ud83e"), "surrogate");
    assertRefused(() -> client.scan("p".repeat(251), 1), "251 bytes");
    assertRefused(() -> client.scan("p", 0), "between 1 and 10000");
    assertRefused(() -> client.scan("p", 10_001), "between 1 and 10000");
    assertRefused(() -> client.scan("p", 1, "a\r\nflush_all"), "cursor");
    assertRefused(() -> client.scan("p", 1, ""), "cursor");
  }

  @Test
  void badOptionsNameTheirFault() {
    BrineClientBuilder builder = BrineClient.builder();

    assertRefused(builder::connect, "No server");
    assertRefused(() -> builder.maxPendingRequests(0), "maxPendingRequests is 0");
    assertRefused(() -> builder.maxPendingBytes(-1), "maxPendingBytes is -1");
    assertRefused(() -> builder.connectTimeout(Duration.ofSeconds(-1)), "connectTimeout");
    assertRefused(() -> builder.login("two words", "secret"), "user name");
    assertRefused(() -> builder.login("user", "secret\n"), "line end");
  }
}
