package dev.brine.client;

import static dev.brine.client.testing.Waiting.soon;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.testing.Flagged;
import dev.brine.client.testing.LeakCheck;
import dev.brine.client.testing.TestServer;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What works on Brine, on memcached and through twemproxy. Each test uses keys of its own. */
@ExtendWith(LeakCheck.class)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class BasicOperationsSuite {
  static final Duration MINUTE = Duration.ofMinutes(1);

  TestServer server;
  BrineClient client;
  Cache<String> texts;

  abstract TestServer startServer() throws IOException;

  @BeforeAll
  void connect() throws IOException {
    server = startServer();
    client = BrineClient.builder().timeout(Duration.ofSeconds(15)).connect(server.address());
    texts = client.withCodec(Codec.utf8());
  }

  @AfterAll
  void disconnect() {
    client.close();
    server.close();
  }

  static void onThreads(int count, IntConsumer task) {
    ExecutorService threads = Executors.newFixedThreadPool(count);
    try {
      IntStream.range(0, count)
          .mapToObj(i -> CompletableFuture.runAsync(() -> task.accept(i), threads))
          .toList()
          .forEach(CompletableFuture::join);
    } finally {
      threads.shutdownNow();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 16_383, 16_384, 70_000, 1_000_000})
  void anyBytesComeBackUnchanged(int size) {
    byte[] value = new byte[size];
    new Random(size).nextBytes(value);

    client.set("bytes", value, MINUTE);

    assertThat(client.get("bytes").orElseThrow()).isEqualTo(value);
  }

  @Test
  void aValueThatLooksLikeProtocolIsOnlyAValue() {
    String value = "\r\nEND\r\nVALUE x 0 1\r\nflush_all\r\n";
    texts.set("lookalike", value, MINUTE);
    assertThat(texts.get("lookalike")).contains(value);
  }

  @Test
  void longAndNonAsciiKeysWork() {
    for (String key : List.of("k".repeat(250), "é".repeat(125), "ключ:🧂", "noreply", "%41*")) {
      texts.set(key, key, MINUTE);
      assertThat(texts.get(key)).contains(key);
    }
  }

  @Test
  void conditionalWritesSayWhetherTheyStored() {
    assertThat(texts.replace("word", "x", MINUTE)).isFalse();
    assertThat(texts.append("word", "x")).isFalse();
    assertThat(texts.prepend("word", "x")).isFalse();
    assertThat(texts.add("word", "x", MINUTE)).isTrue();
    assertThat(texts.add("word", "y", MINUTE)).isFalse();
    assertThat(texts.replace("word", "ri", MINUTE)).isTrue();
    assertThat(texts.append("word", "ne")).isTrue();
    assertThat(texts.prepend("word", "b")).isTrue();
    assertThat(texts.get("word")).contains("brine");
    assertThat(texts.delete("word")).isTrue();
    assertThat(texts.delete("word")).isFalse();
    assertThat(texts.get("word")).isEmpty();
  }

  @Test
  void casStoresOnlyOverTheValueThatWasRead() {
    assertThat(texts.getWithCas("cas")).isEmpty();
    texts.set("cas", "one", MINUTE);
    CasValue<String> read = texts.getWithCas("cas").orElseThrow();

    assertThat(read.value()).isEqualTo("one");
    assertThat(texts.cas("cas", "two", MINUTE, read.cas())).isEqualTo(CasResult.STORED);
    assertThat(texts.cas("cas", "three", MINUTE, read.cas())).isEqualTo(CasResult.CHANGED);
    assertThat(texts.cas("no-cas", "four", MINUTE, read.cas())).isEqualTo(CasResult.MISSING);
    assertThat(texts.get("cas")).contains("two");
  }

  @Test
  void countersAreUnsigned() {
    assertThat(texts.incr("count", 1)).isEmpty();
    texts.set("count", "18446744073709551614", MINUTE);

    assertThat(texts.incr("count", 1)).hasValue(-1);
    assertThat(texts.incr("count", 6)).hasValue(5);
    assertThat(texts.decr("count", 9)).hasValue(0);
  }

  @Test
  void aServerErrorFailsOnlyItsOwnRequest() {
    texts.set("text", "salt", MINUTE);

    assertThatThrownBy(() -> texts.incr("text", 1))
        .isInstanceOf(ServerErrorException.class)
        .hasMessageContainingAll(server.address(), "non-numeric");
    assertThatThrownBy(() -> client.set("huge", new byte[2 << 20], MINUTE))
        .isInstanceOf(ServerErrorException.class)
        .hasMessageContaining("too large");
    assertThat(texts.get("text")).contains("salt");
  }

  @Test
  void everyKindOfTtlMeansWhatItSays() {
    texts.set("month", "v", Duration.ofDays(31));
    texts.set("decades", "v", Duration.ofDays(50 * 365));
    texts.set("forever", "v", Cache.NO_EXPIRY);
    texts.set("zero", "v", Duration.ZERO);
    texts.set("negative", "v", Duration.ofSeconds(-5));
    texts.set("brief", "v", Duration.ofMillis(1));
    texts.set("touched", "v", Cache.NO_EXPIRY);
    assertThat(texts.touch("touched", Duration.ofMillis(300))).isTrue();
    assertThat(texts.touch("absent", MINUTE)).isFalse();

    assertThat(texts.getAll(List.of("zero", "negative")).valuesOrThrow()).isEmpty();
    soon().until(() -> texts.get("brief").isEmpty() && texts.get("touched").isEmpty());
    assertThat(texts.getAll(List.of("month", "decades", "forever")).values()).hasSize(3);
  }

  @Test
  void getAllFindsTheHitsAmongThousandsOfKeys() {
    var keys = new ArrayList<String>();
    var stored = new HashMap<String, String>();
    var writes = new ArrayList<CompletableFuture<Void>>();
    for (int i = 0; i < 3000; i++) {
      keys.add("many:" + i);
      if (i % 3 != 0) {
        stored.put("many:" + i, "v" + i);
        writes.add(texts.async().set("many:" + i, "v" + i, MINUTE));
      }
    }
    writes.forEach(CompletableFuture::join);
    keys.add("many:1");

    assertThat(texts.getAll(keys).valuesOrThrow()).isEqualTo(stored);
    assertThat(texts.async().getAll(keys).join().valuesOrThrow()).isEqualTo(stored);
    assertThat(texts.getAll(List.of()).values()).isEmpty();
  }

  @Test
  void pipelinedRequestsRunInTheOrderOfTheCalls() {
    AsyncCache<String> async = texts.async();
    var results =
        List.<CompletableFuture<?>>of(
            async.get("order"),
            async.add("order", "1", MINUTE),
            async.get("order"),
            async.get("order"),
            async.replace("order", "2", MINUTE),
            async.append("order", "3"),
            async.prepend("order", "1"),
            async.incr("order", 10).thenApply(sum -> sum.orElseThrow()),
            async.decr("order", 1).thenApply(sum -> sum.orElseThrow()),
            async.getWithCas("order").thenApply(item -> item.orElseThrow().value()),
            async.cas("order", "x", MINUTE, -1),
            async.touch("order", MINUTE),
            async.delete("order"),
            async.get("order"));

    assertThat(results.stream().<Object>map(CompletableFuture::join))
        .containsExactly(
            Optional.empty(),
            true,
            Optional.of("1"),
            Optional.of("1"),
            true,
            true,
            true,
            133L,
            132L,
            "132",
            CasResult.CHANGED,
            true,
            true,
            Optional.empty());
  }

  @Test
  void aBurstOfGetsAndWritesAgreesWithAMap() {
    var random = new Random(6);
    var model = new HashMap<String, String>();
    var expected = new ArrayList<Optional<String>>();
    var gets = new ArrayList<CompletableFuture<Optional<String>>>();
    var writes = new ArrayList<CompletableFuture<?>>();
    for (int i = 0; i < 6000; i++) {
      int id = random.nextInt(40);
      String key = "burst:" + id + "-".repeat(6 * id);
      // The second half has runs of gets that are longer than one line holds.
      int action = random.nextInt(i < 3000 ? 10 : 500);
      if (action == 0) {
        model.remove(key);
        writes.add(texts.async().delete(key));
      } else if (action == 1) {
        model.put(key, "v" + i);
        writes.add(texts.async().set(key, "v" + i, MINUTE));
      } else {
        expected.add(Optional.ofNullable(model.get(key)));
        gets.add(texts.async().get(key));
      }
    }

    writes.forEach(CompletableFuture::join);
    assertThat(gets.stream().map(CompletableFuture::join)).isEqualTo(expected);
  }

  @Test
  void aValueIsCopiedBeforeAnAsyncWriteReturns() {
    byte[] value = "before".getBytes(UTF_8);
    CompletableFuture<Void> write = client.async().set("copied", value, MINUTE);
    value[0] = '!';
    write.join();

    assertThat(texts.get("copied")).contains("before");
  }

  @Test
  void threadsThatShareTheClientEachSeeTheirOwnWrites() {
    onThreads(
        8,
        thread -> {
          for (int i = 0; i < 100; i++) {
            texts.set("own:" + thread, thread + ":" + i, MINUTE);
            assertThat(texts.get("own:" + thread)).contains(thread + ":" + i);
          }
        });
  }

  @Test
  void concurrentUpdatesLoseNothing() {
    onThreads(
        6,
        thread -> {
          for (int i = 0; i < 25; i++) {
            if (thread % 2 == 0) {
              texts.update("tally", MINUTE, old -> old.orElse("") + "x");
            } else {
              texts.async().update("tally", MINUTE, old -> old.orElse("") + "x").join();
            }
          }
        });

    assertThat(texts.get("tally").orElseThrow()).hasSize(150);
  }

  @Test
  void anUpdateThatNeverWinsTimesOut() {
    texts.set("contended", "0", MINUTE);

    assertThatThrownBy(
            () ->
                texts
                    .withTimeout(Duration.ofMillis(300))
                    .update("contended", MINUTE, old -> "lost " + texts.incr("contended", 1)))
        .isInstanceOf(OperationTimeoutException.class)
        .hasMessageContaining("other writers");
  }

  @Test
  void whatAnUpdateFunctionOrCodecThrowsReachesTheCaller() {
    var mine = new ArithmeticException();
    client.set("binary", new byte[] {(byte) 0xff}, MINUTE);

    assertThatThrownBy(
            () ->
                client.update(
                    "binary",
                    MINUTE,
                    old -> {
                      throw mine;
                    }))
        .isSameAs(mine);
    assertThatThrownBy(() -> texts.get("binary")).hasMessageContaining("not UTF-8");
    assertThat(texts.async().get("binary").handle((value, error) -> error).join())
        .isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void oneClientsUpdatesOfAKeyTakeTurns() {
    var attempts = new AtomicInteger();
    AsyncCache<String> async = texts.withTimeout(MINUTE).async();

    IntStream.range(0, 300)
        .mapToObj(
            i ->
                async.update(
                    "queued", MINUTE, old -> old.orElse("") + attempts.incrementAndGet() % 10))
        .toList()
        .forEach(CompletableFuture::join);

    assertThat(attempts).hasValue(300);
    assertThat(texts.get("queued").orElseThrow()).hasSize(300);
  }

  @Test
  void anUpdateThatWaitsForAnotherOfItsKeyLetsItPass() {
    Cache<String> brief = texts.withTimeout(Duration.ofSeconds(2));

    String result =
        brief.update(
            "nested",
            MINUTE,
            old ->
                old.map(inner -> inner + " outer")
                    .orElseGet(() -> texts.update("nested", MINUTE, none -> "inner")));

    assertThat(result).isEqualTo("inner outer");
  }

  @Test
  void setAllAndDeleteAllWaitForRoom() {
    var values = new HashMap<String, String>();
    IntStream.range(0, 500).forEach(i -> values.put("bulk:" + i, "v" + i));
    try (var cramped =
        BrineClient.builder().timeout(MINUTE).maxPendingRequests(8).connect(server.address())) {
      Cache<String> cache = cramped.withCodec(Codec.utf8());

      // More at once than the queue has places.
      IntStream.range(0, 10)
          .mapToObj(i -> cache.async().setAll(values, MINUTE))
          .toList()
          .forEach(CompletableFuture::join);
      assertThat(texts.getAll(values.keySet()).valuesOrThrow()).isEqualTo(values);

      cache.deleteAll(values.keySet());
      cache.deleteAll(List.of());
      assertThat(texts.getAll(values.keySet()).valuesOrThrow()).isEmpty();
    }
  }

  @Test
  void setAllChecksEveryKeyFirstAndOutlivesARefusedValue() {
    var values = new TreeMap<>(Map.of("all:1", "x".repeat(2 << 20), "all:2", "v", "all:3 bad", ""));

    assertThatThrownBy(() -> texts.setAll(values, MINUTE))
        .isInstanceOf(IllegalArgumentException.class);
    assertThat(texts.get("all:2")).isEmpty();

    values.remove("all:3 bad");
    assertThatThrownBy(() -> texts.setAll(values, MINUTE)).hasMessageContaining("too large");
    assertThat(texts.get("all:2")).contains("v");
  }

  @Test
  void aCounterStartsAtItsInitialValueAndKeepsItsFirstTtl() {
    List<Long> counts =
        Stream.generate(() -> texts.async().incrOrAdd("window", 1, 10, MINUTE))
            .limit(5)
            .toList()
            .stream()
            .map(CompletableFuture::join)
            .toList();

    assertThat(counts).containsExactlyInAnyOrder(10L, 11L, 12L, 13L, 14L);
    assertThat(texts.incrOrAdd("window", 2, 0, Duration.ZERO)).isEqualTo(16);
    assertThat(texts.get("window")).contains("16");
    assertThat(texts.incrOrAdd("no-window", 1, 7, Duration.ZERO)).isEqualTo(7);
    assertThat(texts.get("no-window")).isEmpty();
    assertThatThrownBy(() -> texts.incrOrAdd("window", 1, -1, MINUTE))
        .hasMessage("The initial value is -1, and must not be negative.");
  }

  @Test
  void writesOnAnInterruptedThreadAreStillSent() {
    for (int i = 0; i < 50; i++) {
      texts.set("interrupted:deleted", "old", MINUTE);
      String value = "v" + i;

      interrupted(() -> texts.delete("interrupted:deleted"));
      interrupted(() -> texts.set("interrupted:set", value, MINUTE));

      assertThat(texts.get("interrupted:deleted")).isEmpty();
      assertThat(texts.get("interrupted:set")).contains(value);
    }
  }

  static void interrupted(Runnable call) {
    Thread.currentThread().interrupt();
    try {
      call.run();
    } catch (CancellationException e) {
      // The usual end, unless the reply was quicker than the wait.
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
  }

  @Test
  void flagsPassThroughEveryOperationAndOutliveUpdates() {
    Cache<Flagged> flagged = client.withCodec(Flagged.CODEC);
    var value = new Flagged("a", 0x8000_0200);

    flagged.set("flags", value, MINUTE);
    texts.update("flags", MINUTE, old -> old.orElseThrow() + "b");

    var updated = new Flagged("ab", value.flags());
    assertThat(flagged.get("flags")).contains(updated);
    assertThat(flagged.async().get("flags").join()).contains(updated);
    assertThat(flagged.getAll(List.of("flags")).values()).containsValue(updated);
    long cas = flagged.getWithCas("flags").orElseThrow().cas();
    flagged.cas("flags", new Flagged("c", 3), MINUTE, cas);
    assertThat(
            flagged.update("flags", MINUTE, old -> new Flagged("d", old.orElseThrow().flags() + 1)))
        .isEqualTo(new Flagged("d", 4))
        .isEqualTo(flagged.get("flags").orElseThrow());
    assertThatThrownBy(() -> flagged.append("flags", value))
        .isInstanceOf(UnsupportedOperationException.class);
    assertThatThrownBy(() -> flagged.set("flags", new Flagged("", 0xB71E0001), MINUTE))
        .hasMessageContaining("mark a lease");
  }
}
