package dev.brine.client;

import static dev.brine.client.testing.ScriptedServer.DEAF;
import static dev.brine.client.testing.ScriptedServer.ECHO;
import static dev.brine.client.testing.ScriptedServer.SILENT;
import static dev.brine.client.testing.ScriptedServer.answering;
import static dev.brine.client.testing.ScriptedServer.hit;
import static dev.brine.client.testing.Waiting.failureOf;
import static dev.brine.client.testing.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.testing.LeakCheck;
import dev.brine.client.testing.RecordingListener;
import dev.brine.client.testing.ScriptedServer;
import dev.brine.client.testing.ScriptedServer.Script;
import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(LeakCheck.class)
class MisbehavingServerTest {
  private static final Duration BRIEF = Duration.ofMillis(100);
  private static final Duration LONG = Duration.ofSeconds(15);

  private final BrineClientBuilder builder = BrineClient.builder().timeout(LONG);
  private ScriptedServer server;
  private BrineClient client;
  private Cache<String> texts;

  private void connect(Script... scripts) throws IOException {
    server = new ScriptedServer(scripts);
    client = builder.connect(server.address());
    texts = client.withCodec(Codec.utf8());
  }

  @AfterEach
  void disconnect() {
    server.close();
    client.close();
  }

  private void assertRecovers() {
    soon()
        .ignoreExceptionsInstanceOf(BrineException.class)
        .untilAsserted(() -> assertThat(texts.get("again")).contains("again"));
  }

  @Test
  void aLateReplyNeverReachesTheNextCaller() throws IOException {
    connect(answering("", "VALUE k 0 4\r\nlate\r\nEND\r\nVALUE k 0 4\r\nmine\r\nEND\r\n"));

    assertThatThrownBy(() -> texts.withTimeout(BRIEF).get("k"))
        .isInstanceOfSatisfying(
            OperationTimeoutException.class,
            e -> {
              assertThat(e.node()).isEqualTo(server.address());
              assertThat(e.outcomeUnknown()).isTrue();
            })
        .hasMessageContaining("100 ms")
        .hasStackTraceContaining("aLateReplyNeverReachesTheNextCaller");
    assertThat(texts.get("k")).contains("mine");
    assertThat(server.connections()).isOne();
  }

  @Test
  void aShortTimeoutFiresBehindALongOne() throws IOException {
    connect(SILENT);
    CompletableFuture<?> patient = client.async().get("patient");

    assertThat(failureOf(client.withTimeout(BRIEF).async().get("hasty")))
        .isInstanceOf(OperationTimeoutException.class);
    assertThat(patient).isNotDone();
  }

  @Test
  void aConnectionThatStallsForGoodIsReplaced() throws IOException {
    builder.timeout(BRIEF);
    connect(answering("VALUE k 0 10\r\nhalf"), ECHO);

    assertThatThrownBy(() -> texts.get("k")).isInstanceOf(OperationTimeoutException.class);
    assertRecovers();
  }

  @Test
  void aFrozenServerIsDownUntilItAnswersAProbe() throws IOException {
    var heard = new RecordingListener();
    var thaw = new Semaphore(0);
    builder.timeout(BRIEF).connectTimeout(LONG).listener(heard);
    connect(
        SILENT,
        peer -> {
          thaw.acquire();
          ECHO.run(peer);
        });

    assertThatThrownBy(() -> texts.get("k")).isInstanceOf(OperationTimeoutException.class);
    soon().until(() -> server.connections() == 2);

    assertThat(client.nodes()).containsEntry(server.address(), NodeState.DOWN);
    assertThat(texts.withTimeout(LONG).async().get("k")).isCompletedExceptionally();
    assertThatThrownBy(() -> texts.deleteAll(List.of("a", "b")))
        .isInstanceOf(ConnectionException.class)
        .hasMessageContaining("without a reply");
    thaw.release();
    assertRecovers();
    assertThat(server.received().get(1)).startsWith("get brine-probe-");
    assertThat(heard.statesOf(server.address()))
        .startsWith(NodeState.UP, NodeState.DOWN, NodeState.UP);
  }

  @Test
  void aLongQueueOfUpdatesFailsWithItsNode() throws IOException {
    connect(SILENT);
    List<CompletableFuture<String>> updates =
        IntStream.range(0, 5000).mapToObj(i -> texts.async().update("k", LONG, old -> "")).toList();

    soon().until(() -> server.received().contains("gets k"));

    server.close();

    assertThat(updates).allMatch(update -> failureOf(update) instanceof ConnectionException);
  }

  @Test
  void aBulkWriteThatNeverFindsRoomGivesUp() throws IOException {
    builder.maxPendingRequests(1);
    connect(SILENT);
    CompletableFuture<?> inTheWay = texts.async().get("k");

    assertThatThrownBy(() -> texts.withTimeout(BRIEF).deleteAll(List.of("a", "b")))
        .isInstanceOf(OverloadedException.class);
    assertThat(inTheWay).isNotDone();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "HTTP/1.1 400 Bad Request\r\n",
        "\0\1\2\377\n",
        "STORED\r\n",
        "42\r\n",
        "VALUE other 0 1\r\nx\r\nEND\r\n",
        "VALUE k 0 1\r\nx\r\nVALUE k 0 1\r\ny\r\nEND\r\n",
        "VALUE k 0 1\r\ntoo long\r\nEND\r\n",
        "VALUE k 0 -1\r\n",
        "VALUE k 0 99999999999\r\n"
      })
  void garbageFailsTheRequestAndTheClientRecovers(String garbage) throws IOException {
    connect(answering("", garbage), ECHO);
    CompletableFuture<?> first = client.async().get("k");
    CompletableFuture<?> behindIt = client.async().touch("k", LONG);

    assertThat(failureOf(first))
        .isInstanceOf(BadReplyException.class)
        .hasMessageStartingWith(server.address());
    assertThat(failureOf(behindIt)).isInstanceOf(ConnectionException.class);
    assertRecovers();
  }

  @Test
  void aForeignValueIsRefusedByEveryKindOfRead() throws IOException {
    connect(answering(hit("other")), answering("VA 1 kother f0 c1 t-1\r\nx\r\n"));

    assertThat(texts.getAll(List.of("a", "b")).failures().values())
        .hasSize(2)
        .hasOnlyElementsOfType(BadReplyException.class);
    assertThatThrownBy(() -> texts.getOrLoad("a", LONG, key -> "loaded"))
        .isInstanceOf(BadReplyException.class);
  }

  @Test
  void aReplyThatNobodyAskedForEndsTheConnection() throws IOException {
    connect(answering(hit("k") + "VALUE again 0 5\r\nwrong\r\nEND\r\n"), ECHO);

    assertThat(texts.get("k")).contains("k");
    assertRecovers();
    assertThat(server.connections()).isEqualTo(2);
  }

  @Test
  void aSurplusReplyNeverAnswersARequestSentAfterIt() throws IOException {
    var reply = new Semaphore(0);
    int count = 128;
    connect(
        peer -> {
          for (int i = 0; i < count; i++) {
            peer.readLine();
          }
          reply.acquire();
          peer.send("0\r\n".repeat(count + 1));
          peer.readForever();
        });
    var followUps =
        IntStream.range(0, count)
            .mapToObj(
                i -> texts.async().incr("k", 1).thenCompose(sum -> texts.async().incr("k", 2)))
            .toList();

    reply.release();

    assertThat(failureOf(followUps.get(0))).isInstanceOf(ConnectionException.class);
  }

  @Test
  void closingAtAnyPointOfAReplyNeverYieldsAValue() throws IOException {
    String reply = hit("k");
    var cut = new AtomicInteger();
    connect(
        peer -> {
          peer.readLine();
          peer.send(hit("again"));
          peer.readLine();
          peer.send(reply.substring(0, cut.get()));
        });

    for (; cut.get() < reply.length(); cut.incrementAndGet()) {
      assertThat(texts.get("again")).contains("again");
      assertThatThrownBy(() -> texts.get("k")).isInstanceOf(ConnectionException.class);
    }
  }

  @Test
  void aWriteWhoseOutcomeIsUnknownIsNotRepeated() throws IOException {
    connect(ScriptedServer.Peer::readLine, ECHO);

    assertThatThrownBy(() -> texts.incr("k", 1))
        .isInstanceOfSatisfying(
            ConnectionException.class, e -> assertThat(e.outcomeUnknown()).isTrue());
    assertRecovers();
    assertThat(server.received()).containsOnlyOnce("incr k 1");
  }

  @Test
  void aRejectedStorageLineEndsTheConnectionBeforeItsDataIsAnswered() throws IOException {
    connect(answering("CLIENT_ERROR bad command line format\r\n"), ECHO);

    assertThatThrownBy(() -> texts.set("k", "get again", LONG))
        .isInstanceOf(ServerErrorException.class);
    assertRecovers();
    assertThat(server.connections()).isEqualTo(2);
  }

  @Test
  void anErrorInPlaceOfAValueKeepsTheConnection() throws IOException {
    connect(answering("SERVER_ERROR out of memory\r\n", hit("k")));

    assertThatThrownBy(() -> texts.get("k"))
        .isInstanceOf(ServerErrorException.class)
        .hasMessage(server.address() + ": the server said SERVER_ERROR out of memory");
    assertThat(texts.get("k")).contains("k");
    assertThat(server.connections()).isOne();
  }

  @ParameterizedTest
  @CsvSource({
    "SERVER_ERROR Connection timed out, true",
    "SERVER_ERROR, true",
    "SERVER_ERROR out of memory writing get response, true",
    "SERVER_ERROR object too large for cache, false",
    "SERVER_ERROR out of memory storing object, false",
    "SERVER_ERROR Out of memory allocating new item, false",
    "SERVER_ERROR too many pending prefixes, false",
    "CLIENT_ERROR bad data chunk, false",
    "ERROR, false"
  })
  void onlyAPlainRefusalRulesOutThatAWriteWasApplied(String line, boolean unknown)
      throws IOException {
    connect(answering(line + "\r\n"));

    assertThatThrownBy(() -> texts.set("k", "v", LONG))
        .isInstanceOfSatisfying(
            ServerErrorException.class,
            e -> {
              assertThat(e.outcomeUnknown()).isEqualTo(unknown);
              assertThat(e.reply()).isEqualTo(line);
            });
  }

  @Test
  void anErrorInMidAnswerEndsTheConnection() throws IOException {
    connect(answering("VALUE k 0 1\r\nx\r\nSERVER_ERROR gave up\r\n", "END\r\n"), ECHO);

    assertThatThrownBy(() -> texts.get("k")).isInstanceOf(ServerErrorException.class);
    assertThat(texts.get("again")).contains("again");
  }

  @Test
  void aFullQueueRefusesAtOnceAndFreesUpAgain() throws IOException {
    builder.maxPendingRequests(3);
    var release = new CompletableFuture<Void>();
    connect(
        peer -> {
          release.join();
          ECHO.run(peer);
        });
    List<CompletableFuture<Optional<String>>> accepted =
        IntStream.range(0, 3).mapToObj(i -> texts.async().get("k" + i)).toList();

    assertThatThrownBy(() -> texts.get("k"))
        .isInstanceOf(OverloadedException.class)
        .hasMessageContainingAll(server.address(), "3 requests", "maxPendingRequests");
    release.complete(null);
    assertThat(accepted.stream().map(get -> get.join().orElseThrow()))
        .containsExactly("k0", "k1", "k2");
    assertThat(texts.get("k")).contains("k");
  }

  @Test
  void aServerThatStopsReadingBoundsTheBytesHeldForIt() throws IOException {
    builder.maxPendingBytes(24 << 20);
    connect(DEAF);
    byte[] value = new byte[1 << 20];
    AsyncBrineClient async = client.withTimeout(Duration.ofMillis(500)).async();

    List<CompletableFuture<Void>> writes =
        IntStream.range(0, 30).mapToObj(i -> async.set("k", value, LONG)).toList();

    assertThat(failureOf(writes.get(29))).hasMessageContaining("maxPendingBytes");
    assertThat(failureOf(writes.get(22)))
        .isInstanceOfSatisfying(
            OperationTimeoutException.class, e -> assertThat(e.outcomeUnknown()).isFalse());
  }

  @Test
  void aServerThatHangsUpAtOnceIsRetriedWithBackoff() throws IOException {
    connect(peer -> {});
    long startNanos = System.nanoTime();

    soon().until(() -> server.connections() >= 7);

    // The last five delays are at least 10, 20, 40, 80 and 160 ms.
    assertThat(Duration.ofNanos(System.nanoTime() - startNanos))
        .isGreaterThan(Duration.ofMillis(200));
    assertThatThrownBy(() -> texts.get("k")).isInstanceOf(ConnectionException.class);
  }

  @Test
  void aServerAtItsConnectionLimitCountsAsDown() throws IOException {
    connect(
        peer -> {
          peer.readLine();
          peer.send("ERROR Too many open connections\r\n");
        });

    soon()
        .untilAsserted(
            () ->
                assertThatThrownBy(() -> texts.get("k"))
                    .isInstanceOfSatisfying(
                        ConnectionException.class, e -> assertThat(e.outcomeUnknown()).isFalse()));
  }

  @Test
  void aLoginThatIsNeverAnsweredHitsTheConnectTimeout() throws IOException {
    builder.login("user", "secret").connectTimeout(BRIEF);
    connect(SILENT);

    assertThatThrownBy(() -> texts.get("k"))
        .isInstanceOf(ConnectionException.class)
        .hasMessageContaining("could not connect within 100 ms");
    assertThat(server.received()).doesNotContain("get k");
  }

  @Test
  void aHostsNextAddressIsTriedWhenTheFirstFails() throws IOException {
    var lookups = new AtomicInteger();
    InetAddress loopback = InetAddress.getLoopbackAddress();
    builder
        .login("user", "secret")
        .resolver(
            host -> {
              lookups.incrementAndGet();
              return new InetAddress[] {loopback, loopback};
            });
    connect(peer -> {}, ECHO);

    assertThat(texts.get("k")).contains("k");
    assertThat(server.connections()).isEqualTo(2);
    assertThat(lookups).hasValue(1);
  }

  @Test
  @EnabledOnOs(value = OS.LINUX, disabledReason = "needs a second loopback address")
  void anAddressThatAcceptsButNeverAnswersIsTriedLast() throws IOException {
    InetAddress[] addresses = {
      InetAddress.getLoopbackAddress(), InetAddress.getByName("127.0.0.2")
    };
    builder.timeout(BRIEF).resolver(host -> addresses);
    connect(SILENT);

    try (var working = new ScriptedServer(addresses[1], server.port(), ECHO)) {
      assertRecovers();
      assertThat(working.received()).contains("get again");
    }
  }

  @Test
  void everyRoundLooksTheHostUpAgain() throws IOException {
    server = new ScriptedServer(answering(hit("again"), "garbage\r\n"), ECHO);
    var known = new AtomicBoolean();
    var lookups = new AtomicInteger();
    builder.resolver(
        host -> {
          if (!known.get()) {
            throw new UnknownHostException(host);
          }
          lookups.incrementAndGet();
          return new InetAddress[] {InetAddress.getLoopbackAddress()};
        });
    client = builder.connect("cache.test:" + server.port());
    texts = client.withCodec(Codec.utf8());

    assertThatThrownBy(() -> texts.get("k"))
        .isInstanceOfSatisfying(
            ConnectionException.class, e -> assertThat(e.outcomeUnknown()).isFalse())
        .hasMessageStartingWith("cache.test:" + server.port() + ": could not resolve");
    known.set(true);
    assertRecovers();
    assertThatThrownBy(() -> texts.get("k")).isInstanceOf(BadReplyException.class);
    assertRecovers();
    assertThat(lookups).hasValue(2);
  }
}
