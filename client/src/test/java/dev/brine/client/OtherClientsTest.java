package dev.brine.client;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import com.spotify.folsom.MemcacheClient;
import com.spotify.folsom.MemcacheClientBuilder;
import dev.brine.client.testing.Backend;
import dev.brine.client.testing.TestServer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import net.spy.memcached.MemcachedClient;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** This client shares keys on Brine with spymemcached and folsom. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class OtherClientsTest {
  private static final Duration MINUTE = Duration.ofMinutes(1);

  private TestServer server;
  private BrineClient client;
  private Cache<String> texts;
  private MemcachedClient spy;
  private MemcacheClient<String> folsom;

  @BeforeAll
  void connect() throws Exception {
    server = Backend.BRINE.start();
    client = BrineClient.builder().timeout(Duration.ofSeconds(15)).connect(server.address());
    texts = client.withCodec(Codec.utf8());
    spy =
        new MemcachedClient(new InetSocketAddress(InetAddress.getLoopbackAddress(), server.port()));
    folsom =
        MemcacheClientBuilder.newStringClient(US_ASCII)
            .withAddress("127.0.0.1", server.port())
            .connectAscii();
    folsom.awaitConnected(15, TimeUnit.SECONDS);
  }

  @AfterAll
  void disconnect() {
    spy.shutdown();
    folsom.shutdown();
    client.close();
    server.close();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theyMissAKeyThatIsBeingLoaded(boolean hasOldValue) {
    String key = "loading-" + hasOldValue;
    if (hasOldValue) {
      texts.set(key, "old", MINUTE);
      texts.markStale(key);
    }
    var value = new CompletableFuture<String>();
    CompletableFuture<String> load = ServerSuite.holdLoad(texts, key, value);

    assertThat(spy.get(key)).isNull();
    assertThat(spy.gets(key)).isNull();
    assertThat(spy.getBulk(List.of(key, "absent"))).isEmpty();
    assertThat(folsom.get(key).toCompletableFuture().join()).isNull();
    assertThat(texts.getAndTouch(key, Duration.ZERO)).isEmpty();

    value.complete("new");
    assertThat(load.join()).isEqualTo("new");
    assertThat(spy.get(key)).isEqualTo("new");
  }

  @Test
  void addReplacesALeaseOnlyAfterGetsHasCalledItAMiss() throws Exception {
    // Written by hand, since a renewal between the two commands would undo the first.
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      socket.getOutputStream().write("set lease 3072196609 60 0\r\n\r\n".getBytes(US_ASCII));
      assertThat(socket.getInputStream().readNBytes(8)).asString().isEqualTo("STORED\r\n");
    }

    assertThat(texts.get("lease")).isEmpty();
    assertThat(texts.add("lease", "mine", MINUTE)).isFalse();
    assertThat(spy.gets("lease")).isNull();
    assertThat(spy.add("lease", 60, "theirs").get()).isTrue();
    assertThat(texts.get("lease")).contains("theirs");
  }

  @Test
  void anUpdateKeepsAnotherClientsType() throws Exception {
    spy.set("integer", 60, 64).get();

    client.update("integer", MINUTE, old -> new byte[] {(byte) (old.orElseThrow()[0] + 1)});
    assertThat(spy.get("integer")).isEqualTo(65);
    client.update("integer", old -> new byte[] {(byte) (old.orElseThrow()[0] + 1)});
    assertThat(spy.get("integer")).isEqualTo(66);
  }

  @Test
  void compressedTextGoesBothWays() throws Exception {
    Cache<String> compressed = client.withCodec(Codec.compressed(Codec.utf8(), 100, 1 << 20));
    String text = "salt ".repeat(20_000);

    compressed.set("ours", text, MINUTE);
    spy.set("theirs", 60, text).get();

    assertThat(client.getAll(List.of("ours", "theirs")).values().values())
        .hasSize(2)
        .allMatch(bytes -> bytes.length < 1000);
    assertThat(spy.get("ours")).isEqualTo(text);
    assertThat(compressed.get("theirs")).contains(text);
  }
}
