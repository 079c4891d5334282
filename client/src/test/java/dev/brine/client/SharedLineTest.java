package dev.brine.client;

import static dev.brine.client.testing.ScriptedServer.ECHO;
import static dev.brine.client.testing.ScriptedServer.answering;
import static dev.brine.client.testing.ScriptedServer.hit;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.client.testing.LeakCheck;
import dev.brine.client.testing.ScriptedServer;
import dev.brine.client.testing.ScriptedServer.Script;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Gets that are queued together travel on one line, and each still gets its own answer. */
@ExtendWith(LeakCheck.class)
class SharedLineTest {
  private static final String GATE = "gate";

  private final Semaphore gate = new Semaphore(0);
  private ScriptedServer server;
  private BrineClient client;
  private AsyncCache<String> texts;

  /** Before each script, the server answers one get once {@link #together} lets it. */
  private void connect(Script... scripts) throws IOException {
    server =
        new ScriptedServer(
            Stream.of(scripts)
                .<Script>map(
                    script ->
                        peer -> {
                          peer.readLine();
                          gate.acquire();
                          peer.send(hit(GATE));
                          script.run(peer);
                        })
                .toArray(Script[]::new));
    client = BrineClient.builder().timeout(Duration.ofSeconds(15)).connect(server.address());
    texts = client.withCodec(Codec.utf8()).async();
  }

  @AfterEach
  void disconnect() {
    server.close();
    client.close();
  }

  /** Makes the calls on the I/O thread, so that all are queued before the first is sent. */
  private List<String> together(Supplier<List<? extends CompletableFuture<?>>> calls) {
    var started = texts.get(GATE).thenApply(value -> calls.get());
    gate.release();
    return started.join().stream()
        .map(
            call ->
                call.handle(
                    (value, error) ->
                        error == null ? "" + value : error.getClass().getSimpleName()))
        .map(CompletableFuture::join)
        .toList();
  }

  private List<String> getTogether(String... keys) {
    return together(() -> Stream.of(keys).map(texts::get).toList());
  }

  @Test
  void hitsMissesAndRepeatsFindTheirCallers() throws IOException {
    connect(answering(hit("b", "b", "d")));

    assertThat(getTogether("a", "b", "b", "c", "d", "e", "f"))
        .containsExactly(
            "Optional.empty",
            "Optional[b]",
            "Optional[b]",
            "Optional.empty",
            "Optional[d]",
            "Optional.empty",
            "Optional.empty");
    assertThat(server.received()).endsWith("get a b b c d e f");
  }

  @Test
  void noGetPassesAWrite() throws IOException {
    connect(ECHO);

    together(
        () ->
            List.of(
                texts.get("a"),
                texts.get("b"),
                texts.set("a", "v", Duration.ofSeconds(9)),
                texts.get("a")));

    assertThat(server.received()).endsWith("get a b", "set a 0 9 1", "v", "get a");
  }

  @Test
  void aCancelledGetIsNotSent() throws IOException {
    connect(ECHO);

    together(
        () -> {
          var gets = Stream.of("a", "b", "c").map(texts::get).toList();
          gets.get(1).cancel(false);
          return gets;
        });

    assertThat(server.received()).endsWith("get a c");
  }

  @Test
  void anErrorFailsTheLineAndLaterGetsGoAlone() throws IOException {
    connect(
        peer -> {
          peer.readLine();
          peer.send("SERVER_ERROR Connection refused\r\n");
          gate.acquire();
          ECHO.run(peer);
        });

    assertThat(getTogether("a", "b")).containsOnly("ServerErrorException");
    assertThat(getTogether("a", "b")).containsExactly("Optional[a]", "Optional[b]");
    assertThat(server.received()).endsWith("get a b", "get gate", "get a", "get b");
  }

  @Test
  void aForeignValueReachesNoGetOnTheLine() throws IOException {
    connect(answering(hit("a", "other")));

    assertThat(getTogether("a", "b", "c"))
        .containsExactly("Optional[a]", "BadReplyException", "ConnectionException");
  }

  @Test
  void valuesMayComeInAnyOrder() throws IOException {
    connect(answering(hit("d", "a", "c")));

    assertThat(getTogether("a", "b", "c", "d"))
        .containsExactly("Optional[a]", "Optional.empty", "Optional[c]", "Optional[d]");
  }
}
