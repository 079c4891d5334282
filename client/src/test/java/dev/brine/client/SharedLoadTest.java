package dev.brine.client;

import static dev.brine.client.BasicOperationsSuite.MINUTE;
import static dev.brine.client.ServerSuite.holdLoad;
import static dev.brine.client.testing.Waiting.failureOf;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.testing.Backend;
import dev.brine.client.testing.LeakCheck;
import dev.brine.client.testing.TestServer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Phaser;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.ExtendWith;

/** What the callers of one client share when they load a key, and what they must not. */
@ExtendWith(LeakCheck.class)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class SharedLoadTest {
  private static final Duration LONG = Duration.ofSeconds(15);

  private TestServer server;
  private BrineClient client;
  private Cache<String> texts;

  @BeforeAll
  void connect() throws IOException {
    server = Backend.BRINE.start();
    client = BrineClient.builder().timeout(LONG).connect(server.address());
    texts = client.withCodec(Codec.utf8());
  }

  @AfterAll
  void disconnect() {
    client.close();
    server.close();
  }

  /** Returns once each of them has seen the key's lease. */
  private List<CompletableFuture<byte[]>> waiters(String key, int count) {
    List<CompletableFuture<byte[]>> waiters =
        Stream.generate(
                () -> client.async().getOrLoad(key, MINUTE, k -> completedFuture(new byte[] {'2'})))
            .limit(count)
            .toList();
    assertThat(client.get(key)).as("answered after their reads").isEmpty();
    return waiters;
  }

  @Test
  void waitersShareTheLoadersException() {
    var value = new CompletableFuture<String>();
    CompletableFuture<String> load = holdLoad(texts, "throws", value);
    List<CompletableFuture<byte[]>> waiters = waiters("throws", 50);
    var failure = new IOException("the database is down");

    value.completeExceptionally(failure);

    assertThat(failureOf(load)).isSameAs(failure);
    assertThat(waiters).allSatisfy(waiter -> assertThat(failureOf(waiter)).isSameAs(failure));
    assertThat(texts.getOrLoad("throws", MINUTE, key -> "later")).isEqualTo("later");
  }

  @Test
  void waitersGetTheirOwnCopiesOfAValueThatIsTooLargeToStore() {
    var value = new CompletableFuture<String>();
    CompletableFuture<String> load = holdLoad(texts, "huge", value);
    List<CompletableFuture<byte[]>> waiters = waiters("huge", 5);

    value.complete("x".repeat(2 << 20));

    assertThat(load.join()).hasSize(2 << 20);
    assertThat(waiters).allSatisfy(waiter -> assertThat(waiter.join()).hasSize(2 << 20));
    assertThat(waiters.get(0).join()).isNotSameAs(waiters.get(1).join());
  }

  @Test
  void anInterruptedLoaderSharesNothing() {
    var value = new CompletableFuture<String>();
    CompletableFuture<String> load = holdLoad(texts, "interrupted", value);
    CompletableFuture<byte[]> waiter = waiters("interrupted", 1).get(0);

    value.completeExceptionally(new IllegalStateException(new InterruptedException()));

    assertThat(failureOf(load)).isInstanceOf(IllegalStateException.class);
    assertThat(waiter.join()).asString().isEqualTo("2");
  }

  @Test
  void aCallAfterAnotherClientsDeleteNeverJoinsTheLoadFromBeforeIt() {
    var outdated = new CompletableFuture<String>();
    var current = new CompletableFuture<String>();
    CompletableFuture<String> load = holdLoad(texts, "overtaken", outdated);
    try (var other = BrineClient.connect(server.address())) {
      other.delete("overtaken");
      CompletableFuture<String> otherLoad =
          holdLoad(other.withCodec(Codec.utf8()), "overtaken", current);
      CompletableFuture<byte[]> waiter = waiters("overtaken", 1).get(0);

      outdated.complete("outdated");
      assertThat(load.join()).isEqualTo("outdated");
      current.complete("current");

      assertThat(otherLoad.join()).isEqualTo("current");
      assertThat(waiter.join()).asString().isEqualTo("current");
    }
  }

  @Test
  void aLoaderThatNeedsItsOwnKeyFailsAtOnce() {
    assertRecursive(() -> texts.getOrLoad("a", MINUTE, a -> texts.getOrLoad(a, MINUTE, k -> "")));
    assertRecursive(() -> texts.getOrLoad("a", MINUTE, a -> texts.update(a, old -> "")));
    assertRecursive(
        () ->
            texts.getOrLoad(
                "a",
                MINUTE,
                a -> texts.getOrLoad("b", MINUTE, b -> texts.getOrLoad(a, MINUTE, k -> ""))));
    AsyncCache<String> async = texts.async();
    assertThat(
            failureOf(
                async.getOrLoad(
                    "a", MINUTE, a -> async.getOrLoad(a, MINUTE, k -> completedFuture("")))))
        .hasMessageStartingWith("Recursive load");

    assertThat(texts.getOrLoad("a", MINUTE, a -> texts.getOrLoad("b", MINUTE, b -> "fine")))
        .isEqualTo("fine");
  }

  private static void assertRecursive(Runnable call) {
    assertThatThrownBy(call::run)
        .isInstanceOf(IllegalStateException.class)
        .hasMessageStartingWith("Recursive load");
  }

  @Test
  void twoThreadsWhoseLoadersNeedEachOthersKeysFail() {
    var bothLoading = new Phaser(2);
    Queue<String> failures = new ConcurrentLinkedQueue<>();

    BasicOperationsSuite.onThreads(
        2,
        thread -> {
          try {
            texts.getOrLoad(
                "circle:" + thread,
                MINUTE,
                key -> {
                  bothLoading.arriveAndAwaitAdvance();
                  return texts.getOrLoad("circle:" + (1 - thread), MINUTE, other -> "alone");
                });
          } catch (IllegalStateException e) {
            failures.add(e.getMessage());
          }
        });

    assertThat(failures).hasSize(2).allMatch(message -> message.startsWith("Recursive load"));
  }

  @Test
  void aLoaderMayReadTheStaleValueOfItsOwnKey() {
    texts.set("own-stale", "old", MINUTE);
    texts.markStale("own-stale");

    assertThat(
            texts.getOrLoad(
                "own-stale", MINUTE, key -> texts.getOrLoad(key, MINUTE, k -> "") + "er"))
        .isEqualTo("older");
  }
}
