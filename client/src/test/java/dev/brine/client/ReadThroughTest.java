package dev.brine.client;

import static dev.brine.client.BasicOperationsSuite.MINUTE;
import static dev.brine.client.testing.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.testing.TestServer;
import dev.brine.server.cli.BrineServer;
import dev.brine.server.store.Clock;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** The suite on Brine, and all that depends on an entry's age. */
class ReadThroughTest extends ReadThroughSuite {
  private static final Duration HALF_A_MINUTE = Duration.ofSeconds(30);

  private final AtomicLong nowMillis = new AtomicLong();
  private final Queue<Runnable> refreshes = new ArrayDeque<>();

  @Override
  TestServer startServer() {
    var clock =
        new Clock() {
          @Override
          public long millis() {
            return nowMillis.get();
          }

          @Override
          public long unixMillis() {
            return System.currentTimeMillis();
          }
        };
    BrineServer started = BrineServer.start(clock, null, "-p", "0", "-t", "1");
    return new TestServer(started.port(), started::close);
  }

  /** First lets the server answer what was sent, so that it acts on that at the old time. */
  private void advance(int seconds) {
    client.stats();
    nowMillis.addAndGet(1000L * seconds);
  }

  private static String failing(String key) {
    throw new ArithmeticException("the database is down");
  }

  @Test
  void valuesAndNotFoundEachHaveTheirTtl() {
    ReadThroughCache<String> cache = view("ttl").notFoundTtl(HALF_A_MINUTE).build(this::load);
    List<String> keys = List.of("k", "none");

    cache.getAll(keys);
    advance(29);
    cache.getAll(keys);
    assertThat(loads).containsExactly("k", "none");
    advance(2);
    assertThat(cache.getAll(keys)).isEqualTo(Map.of("k", "v1"));
    advance(29);
    assertThat(cache.getAll(keys)).isEqualTo(Map.of("k", "v4"));
  }

  @Test
  void oneRefreshRunsWhileReadersGetTheOldValue() {
    // Compressed, so that the old value has flags to keep.
    String text = "salt ".repeat(100);
    ReadThroughCache<String> cache =
        client
            .readThrough("refreshed", Codec.compressed(Codec.utf8(), 0, 1000), MINUTE)
            .refreshAfterWrite(HALF_A_MINUTE)
            .executor(refreshes::add)
            .build(key -> text + load(key));
    cache.get("k");
    advance(29);
    cache.get("k");
    assertThat(refreshes).isEmpty();
    advance(2);

    assertThat(
            List.of(
                cache.getIfPresent("k"), cache.get("k"), cache.get("k"), cache.getIfPresent("k")))
        .containsOnly(Optional.of(text + "v1"));
    assertThat(refreshes).hasSize(1);
    refreshes.remove().run();

    soon().untilAsserted(() -> assertThat(cache.get("k")).contains(text + "v2"));
    assertThat(refreshes).isEmpty();
  }

  @Test
  void aRefreshThatOutlastsTheTtlStopsServingTheOldValue() {
    ReadThroughCache<String> cache =
        view("slow").refreshAfterWrite(HALF_A_MINUTE).executor(refreshes::add).build(this::load);
    cache.get("k");
    advance(59);
    assertThat(cache.get("k")).contains("v1");

    soon().until(() -> cache.getIfPresent("k").isEmpty());

    refreshes.remove().run();
    assertThat(cache.get("k")).contains("v2");
  }

  @Test
  void aFailedOrRefusedRefreshLeavesTheEntryItsTtl() {
    ReadThroughBuilder<String> builder = view("unrefreshed").refreshAfterWrite(HALF_A_MINUTE);
    ReadThroughCache<String> failing =
        builder.executor(Runnable::run).build(ReadThroughTest::failing);
    ReadThroughCache<String> refusing =
        builder
            .executor(
                task -> {
                  throw new RejectedExecutionException();
                })
            .build(this::load);
    failing.put("k", "old");

    advance(40);
    assertThat(failing.get("k")).contains("old");
    advance(10);
    assertThat(refusing.get("k")).contains("old");
    advance(9);
    assertThat(failing.getIfPresent("k")).contains("old");
    advance(2);
    assertThatThrownBy(() -> failing.get("k")).isInstanceOf(ArithmeticException.class);
  }

  @Test
  void anExpiredValueIsServedOnlyWhileTheLoaderFailsAndTheGraceLasts() {
    ReadThroughCache<String> cache =
        view("grace").staleIfError(MINUTE).build(ReadThroughTest::failing);
    List.of("k", "recovers", "invalidated").forEach(key -> cache.put(key, "old"));
    advance(61);

    assertThat(cache.getIfPresent("k")).isEmpty();
    assertThat(cache.getAll(List.of("k", "recovers")).values()).containsExactly("old", "old");
    assertThat(cache.get("recovers", this::load)).contains("v1");
    cache.invalidate("invalidated");
    assertThatThrownBy(() -> cache.get("invalidated")).isInstanceOf(ArithmeticException.class);
    advance(58);
    assertThat(cache.get("k")).contains("old");
    advance(2);
    assertThatThrownBy(() -> cache.get("k")).isInstanceOf(ArithmeticException.class);
  }

  @Test
  void aWaiterSharesTheOldValueThatAFailedLoadServes() {
    ReadThroughCache<String> cache = view("shared-grace").staleIfError(MINUTE).build(this::load);
    cache.put("k", "old");
    advance(61);
    var waited = new CompletableFuture<Optional<String>>();
    var waiter = new Thread(() -> waited.complete(cache.get("k")));

    Optional<String> served =
        cache.get(
            "k",
            key -> {
              waiter.start();
              soon().until(() -> waiter.getState() == Thread.State.WAITING);
              assertThat(cache.getIfPresent("k")).as("answered after the waiter's read").isEmpty();
              return failing(key);
            });

    assertThat(List.of(served, waited.join())).containsOnly(Optional.of("old"));
    assertThat(loads).isEmpty();
  }

  @Test
  void puttingAnEntryBackAgainAndAgainDoesNotProlongIt() {
    ReadThroughCache<String> cache =
        client
            .readThrough("not-prolonged", Codec.utf8(), Duration.ofSeconds(1))
            .staleIfError(Duration.ofSeconds(1))
            .build(ReadThroughTest::failing);
    cache.put("k", "old");
    advance(1);

    // The server's clock stands still, as if it rounded every put-back up.
    soon()
        .untilAsserted(
            () -> assertThatThrownBy(() -> cache.get("k")).isInstanceOf(ArithmeticException.class));
  }

  @Test
  void noExpiryMeansThirtyDays() {
    ReadThroughCache<String> cache =
        client
            .readThrough("forever", Codec.utf8(), Cache.NO_EXPIRY)
            .staleIfError(MINUTE)
            .build(this::load);

    cache.get("k");
    advance(29 * 86_400);
    assertThat(cache.get("k")).contains("v1");
    advance(2 * 86_400);
    assertThat(cache.get("k")).contains("v2");
  }

  @Test
  void badOptionsAreNamed() {
    assertThatThrownBy(() -> view("")).hasMessage("The namespace is empty.");
    assertThatThrownBy(() -> client.readThrough("n", Codec.utf8(), Duration.ZERO))
        .hasMessageContaining("ttl is PT0S");
    assertThatThrownBy(() -> view("n").refreshAfterWrite(MINUTE))
        .hasMessageContaining("less than the TTL of 60 s");
    assertThatThrownBy(() -> view("n").staleIfError(MINUTE.negated()))
        .hasMessageStartingWith("staleIfError");
  }
}
