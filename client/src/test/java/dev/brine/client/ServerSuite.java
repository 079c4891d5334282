package dev.brine.client;

import static dev.brine.client.testing.Waiting.failureOf;
import static dev.brine.client.testing.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.testing.Backend;
import dev.brine.client.testing.Flagged;
import dev.brine.client.testing.TestServer;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What needs a direct connection to Brine or memcached: the meta commands, restarts and more. */
abstract class ServerSuite extends BasicOperationsSuite {

  abstract Backend backend();

  @Override
  TestServer startServer() throws IOException {
    return backend().start();
  }

  private static String mustNotLoad(String key) {
    throw new AssertionError("A second loader ran for " + key);
  }

  /** Starts a load that ends only when the test completes {@code value}. */
  static CompletableFuture<String> holdLoad(
      Cache<String> cache, String key, CompletableFuture<String> value) {
    var started = new AtomicBoolean();
    CompletableFuture<String> result =
        cache
            .async()
            .getOrLoad(
                key,
                MINUTE,
                missed -> {
                  started.set(true);
                  return value;
                });
    soon().untilTrue(started);
    return result;
  }

  private CompletableFuture<String> loadAsync(String key, String value) {
    return texts.async().getOrLoad(key, MINUTE, missed -> CompletableFuture.completedFuture(value));
  }

  @Test
  void getAndTouchReturnsTheValueAndSetsItsTtl() {
    texts.set("gat", "v", MINUTE);

    assertThat(texts.async().getAndTouch("gat", Duration.ofDays(40)).join()).contains("v");
    assertThat(texts.getAndTouch("gat", Duration.ZERO)).contains("v");
    assertThat(texts.getAndTouch("gat", MINUTE)).isEmpty();
  }

  @Test
  void flushAllEmptiesTheServerAndStatsNameIt() {
    texts.set("flushed", "v", MINUTE);
    client.flushAll();

    assertThat(texts.get("flushed")).isEmpty();
    Map<String, Map<String, String>> stats = client.stats().valuesOrThrow();
    assertThat(stats).containsOnlyKeys(server.address());
    assertThat(stats.get(server.address())).containsKeys("version", "curr_items");
  }

  @Test
  void updateWithoutATtlKeepsTheItemsOwn() {
    texts.set("keeps-ttl", "old", Duration.ofSeconds(2));
    assertThat(texts.update("keeps-none", old -> old.orElse("new"))).isEqualTo("new");

    assertThat(texts.update("keeps-ttl", old -> old.orElseThrow() + "er")).isEqualTo("older");
    soon().until(() -> texts.get("keeps-ttl").isEmpty());
    assertThat(texts.async().update("keeps-none", old -> old.orElseThrow()).join())
        .isEqualTo("new");
  }

  @Test
  void updateWithoutATtlLeavesAStaleItemStale() {
    texts.set("still-stale", "old", MINUTE);
    texts.markStale("still-stale");

    assertThat(texts.update("still-stale", old -> old.orElseThrow() + "er")).isEqualTo("older");

    assertThat(texts.get("still-stale")).contains("older");
    assertThat(texts.getOrLoad("still-stale", MINUTE, key -> "new")).isEqualTo("new");
  }

  @Test
  void updateWithoutATtlWaitsForALoadAndBuildsOnIt() {
    texts.set("awaited-stale", "old", MINUTE);
    texts.markStale("awaited-stale");
    for (String key : List.of("awaited-stale", "awaited")) {
      var value = new CompletableFuture<String>();
      CompletableFuture<String> load = holdLoad(texts, key, value);

      CompletableFuture<String> update = texts.async().update(key, old -> old.orElse("") + "er");
      assertThat(texts.get(key)).as("answered after the update's read").isEmpty();
      value.complete("new");

      assertThat(load.join()).isEqualTo("new");
      assertThat(update.join()).isEqualTo("newer");
    }
  }

  @Test
  void oneLoaderRunsAmongManyClients() {
    var loads = new AtomicInteger();
    onThreads(
        6,
        thread -> {
          try (var own = BrineClient.builder().timeout(MINUTE).connect(server.address())) {
            for (int i = 0; i < 20; i++) {
              Thread caller = Thread.currentThread();
              String value =
                  own.withCodec(Codec.utf8())
                      .getOrLoad(
                          "herd:" + i,
                          MINUTE,
                          key -> {
                            assertThat(Thread.currentThread()).isSameAs(caller);
                            loads.incrementAndGet();
                            return "value of " + key;
                          });
              assertThat(value).isEqualTo("value of herd:" + i);
            }
          }
        });

    assertThat(loads).hasValue(20);
  }

  @Test
  void anEmptyValueIsCachedLikeAnyOther() {
    assertThat(texts.getOrLoad("empty", MINUTE, key -> "")).isEmpty();
    assertThat(texts.getOrLoad("empty", MINUTE, ServerSuite::mustNotLoad)).isEmpty();
    assertThat(texts.get("empty")).contains("");
  }

  @Test
  void aKeyThatIsBeingLoadedReadsAsAMiss() {
    var value = new CompletableFuture<String>();
    CompletableFuture<String> load = holdLoad(texts, "loading", value);

    assertThat(texts.get("loading")).isEmpty();
    assertThat(texts.getWithCas("loading")).isEmpty();
    assertThat(texts.getAll(List.of("loading")).valuesOrThrow()).isEmpty();
    assertThat(texts.update("loading", MINUTE, old -> old.orElse("updated"))).isEqualTo("updated");

    value.complete("loaded");
    assertThat(load.join()).isEqualTo("loaded");
    assertThat(texts.get("loading")).contains("updated");
  }

  @Test
  void aDeleteDuringALoadKeepsTheOutdatedValueOut() {
    var value = new CompletableFuture<String>();
    CompletableFuture<String> load = holdLoad(texts, "raced", value);

    texts.delete("raced");
    value.complete("outdated");

    assertThat(load.join()).isEqualTo("outdated");
    assertThat(texts.get("raced")).isEmpty();
  }

  @Test
  void othersGetTheStaleValueWhileOneReloads() {
    assertThat(texts.markStale("stale")).isFalse();
    texts.set("stale", "old", MINUTE);
    assertThat(texts.markStale("stale")).isTrue();
    var value = new CompletableFuture<String>();
    CompletableFuture<String> load = holdLoad(texts, "stale", value);

    assertThat(texts.getOrLoad("stale", MINUTE, ServerSuite::mustNotLoad)).isEqualTo("old");

    value.complete("new");
    assertThat(load.join()).isEqualTo("new");
    assertThat(texts.getOrLoad("stale", MINUTE, ServerSuite::mustNotLoad)).isEqualTo("new");
  }

  @Test
  void anOldValueKeepsItsFlagsThroughAnUpdateAndInALease() {
    Cache<Flagged> flagged = client.withCodec(Flagged.CODEC);
    flagged.set("stale-flags", new Flagged("old", 512), MINUTE);
    texts.markStale("stale-flags");
    texts.update("stale-flags", old -> old.orElseThrow() + "er");
    var value = new CompletableFuture<String>();
    CompletableFuture<String> load = holdLoad(texts, "stale-flags", value);

    assertThat(flagged.getOrLoad("stale-flags", MINUTE, key -> new Flagged("a second load", 0)))
        .isEqualTo(new Flagged("older", 512));

    value.complete("new");
    assertThat(load.join()).isEqualTo("new");
    assertThat(flagged.getOrLoad("loaded-flags", MINUTE, key -> new Flagged("v", 7)))
        .isEqualTo(flagged.get("loaded-flags").orElseThrow());
  }

  @Test
  void bytesAppendedToALeaseAreNoOldValue() {
    var value = new CompletableFuture<String>();
    CompletableFuture<String> load = holdLoad(texts, "appended", value);
    texts.append("appended", "more than a header's length");

    CompletableFuture<String> waiter = loadAsync("appended", "a second load");

    assertThat(texts.get("appended")).as("answered after the waiter's read").isEmpty();
    assertThat(waiter).isNotDone();
    texts.delete("appended");
    value.complete("first");
    assertThat(List.of(load.join(), waiter.join())).containsExactly("first", "a second load");
  }

  @Test
  void touchingALiveLeaseStartsNoSecondLoader() {
    texts.set("touched-stale", "old", MINUTE);
    texts.markStale("touched-stale");
    var value = new CompletableFuture<String>();
    CompletableFuture<String> load = holdLoad(texts, "touched", value);
    CompletableFuture<String> reload = holdLoad(texts, "touched-stale", value);

    texts.touch("touched", MINUTE);
    texts.getAndTouch("touched-stale", Cache.NO_EXPIRY);
    CompletableFuture<String> waiter = loadAsync("touched", "a second load");

    assertThat(texts.getOrLoad("touched-stale", MINUTE, ServerSuite::mustNotLoad)).isEqualTo("old");
    value.complete("new");
    assertThat(List.of(load.join(), reload.join(), waiter.join())).containsOnly("new");
  }

  @Test
  void incrOfAStaleNumberCancelsItsReload() {
    texts.set("stale-count", "5", MINUTE);
    texts.markStale("stale-count");
    var value = new CompletableFuture<String>();
    CompletableFuture<String> load = holdLoad(texts, "stale-count", value);

    assertThat(texts.incr("stale-count", 1)).hasValue(6);
    value.complete("100");

    assertThat(load.join()).isEqualTo("100");
    assertThat(texts.get("stale-count")).isEmpty();
  }

  @Test
  void aFailedLoaderHandsOverAtOnce() {
    texts.set("failing-stale", "old", MINUTE);
    texts.markStale("failing-stale");
    for (String key : List.of("failing", "failing-stale")) {
      var value = new CompletableFuture<String>();
      CompletableFuture<String> load = holdLoad(texts, key, value);
      var mine = new IOException("the database is down");

      value.completeExceptionally(mine);

      assertThat(failureOf(load)).isSameAs(mine);
      assertThat(loadAsync(key, "second"))
          .succeedsWithin(Duration.ofMillis(1500))
          .isEqualTo("second");
    }
  }

  @Test
  void aLoaderThatReturnsNullOrTooMuchFreesTheKey() {
    assertThatThrownBy(() -> texts.getOrLoad("odd", MINUTE, key -> null))
        .hasMessage("The loader returned null.");
    assertThat(client.getOrLoad("odd", MINUTE, key -> new byte[2 << 20])).hasSize(2 << 20);
    assertThat(loadAsync("odd", "fine")).succeedsWithin(Duration.ofMillis(1500)).isEqualTo("fine");
  }

  /** One test for all that takes a lease's length, so that the wait is paid once. */
  @Test
  void aLeaseOutlastsASlowLoaderButNotADeadOrHungOne() {
    var slowValue = new CompletableFuture<String>();
    CompletableFuture<String> slow = holdLoad(texts, "slow", slowValue);
    CompletableFuture<String> waitsForSlow = loadAsync("slow", "a second load");
    try (var impatient =
        BrineClient.builder().loadTimeout(Duration.ofMillis(700)).connect(server.address())) {
      CompletableFuture<String> hung =
          holdLoad(impatient.withCodec(Codec.utf8()), "hung", new CompletableFuture<>());
      texts.set("dead-stale", "old", MINUTE);
      texts.markStale("dead-stale");
      List<CompletableFuture<String>> dead;
      try (var dying = BrineClient.connect(server.address())) {
        dead =
            List.of("dead", "dead-touched", "dead-stale", "dead-updated").stream()
                .map(key -> holdLoad(dying.withCodec(Codec.utf8()), key, new CompletableFuture<>()))
                .toList();
      }
      texts.touch("dead-touched", Cache.NO_EXPIRY);
      texts.touch("dead-stale", Cache.NO_EXPIRY);
      texts.touch("dead-updated", Cache.NO_EXPIRY);

      List<CompletableFuture<String>> takeovers =
          List.of("dead-touched", "dead-stale", "dead", "hung").stream()
              .map(key -> loadAsync(key, "taken over"))
              .toList();
      assertThat(texts.update("dead-updated", old -> old.orElse("missed"))).isEqualTo("missed");
      for (CompletableFuture<String> takeover : takeovers) {
        assertThat(takeover).succeedsWithin(Duration.ofSeconds(6)).isEqualTo("taken over");
      }
      assertThat(hung).isNotDone();
      assertThat(dead)
          .allSatisfy(
              load -> assertThat(failureOf(load)).isInstanceOf(ClientClosedException.class));
    }

    // The slow load began first, so without renewal its lease would have ended by now.
    soon().during(Duration.ofMillis(200)).until(() -> !waitsForSlow.isDone());
    slowValue.complete("slow value");
    assertThat(List.of(slow.join(), waitsForSlow.join())).containsOnly("slow value");
  }

  @Test
  void aDeadNodeFailsOnlyItsOwnKeys() throws IOException {
    List<String> keys = IntStream.range(0, 200).mapToObj(i -> "spread:" + i).toList();
    TestServer doomed = backend().start();
    try (var both = BrineClient.connect(server.address(), doomed.address())) {
      Cache<String> cache = both.withCodec(Codec.utf8());
      try (doomed) {
        keys.forEach(key -> cache.set(key, key, MINUTE));
      }

      PartialResult<String> result = cache.getAll(keys);

      assertThat(result.values()).isNotEmpty().isEqualTo(texts.getAll(keys).valuesOrThrow());
      assertThat(result.failures().values())
          .hasSize(keys.size() - result.values().size())
          .allMatch(failure -> failure.node().equals(doomed.address()));
      assertThatThrownBy(result::valuesOrThrow).isInstanceOf(ConnectionException.class);
    }
  }

  @Test
  void loadCarriesOnAfterARestartAndNoReplyGoesAstray() throws Exception {
    TestServer first = backend().start();
    var successes = new AtomicInteger();
    var failures = new AtomicInteger();
    var stop = new CountDownLatch(1);
    try (var own = BrineClient.connect(first.address())) {
      Cache<String> cache = own.withCodec(Codec.utf8());
      CompletableFuture<Void> load =
          CompletableFuture.runAsync(
              () -> onThreads(4, thread -> writeAndRead(cache, thread, stop, successes, failures)));
      try (first) {
        soon().until(() -> successes.get() > 50);
      }
      soon().until(() -> failures.get() > 20);
      try (TestServer second = backend().startOn(first.port())) {
        int before = successes.get();
        soon().until(() -> successes.get() > before + 50);
        stop.countDown();
        load.get(15, TimeUnit.SECONDS);
        assertThat(own.stats().valuesOrThrow()).containsOnlyKeys(second.address());
      }
    } finally {
      stop.countDown();
    }
  }

  private static void writeAndRead(
      Cache<String> cache,
      int thread,
      CountDownLatch stop,
      AtomicInteger successes,
      AtomicInteger failures) {
    List<String> keys = IntStream.range(0, 8).mapToObj(i -> thread + ":" + i).toList();
    for (int round = 0; stop.getCount() > 0; round++) {
      String suffix = " in round " + round;
      try {
        keys.forEach(key -> cache.set(key, key + suffix, MINUTE));
        cache
            .getAll(keys)
            .valuesOrThrow()
            .forEach((key, value) -> assertThat(value).isEqualTo(key + suffix));
        successes.incrementAndGet();
      } catch (ConnectionException | OperationTimeoutException e) {
        failures.incrementAndGet();
      }
    }
  }
}
