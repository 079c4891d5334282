package dev.brine.client;

import static dev.brine.client.BasicOperationsSuite.MINUTE;
import static dev.brine.client.BasicOperationsSuite.interrupted;
import static dev.brine.client.BasicOperationsSuite.onThreads;
import static dev.brine.client.testing.Waiting.soon;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.testing.LeakCheck;
import dev.brine.client.testing.TestServer;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.ExtendWith;

/** What a read-through view does on Brine and on memcached, whatever the time. */
@ExtendWith(LeakCheck.class)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class ReadThroughSuite {
  final List<String> loads = new CopyOnWriteArrayList<>();
  TestServer server;
  BrineClient client;

  abstract TestServer startServer() throws IOException;

  @BeforeAll
  void connect() throws IOException {
    server = startServer();
    client = BrineClient.builder().timeout(Duration.ofSeconds(15)).connect(server.address());
  }

  @BeforeEach
  void forgetLoads() {
    loads.clear();
  }

  @AfterAll
  void disconnect() {
    client.close();
    server.close();
  }

  ReadThroughBuilder<String> view(String namespace) {
    return client.readThrough(namespace, Codec.utf8(), MINUTE);
  }

  /** Finds nothing for a key that starts with "no", and otherwise numbers its values. */
  String load(String key) {
    loads.add(key);
    return key.startsWith("no") ? null : "v" + loads.size();
  }

  @Test
  void anyTextIsAKeyOfItsOwn() {
    String longText = "k".repeat(5000);
    List<String> keys =
        List.of(
            "",
            " ",
            "%20",
            "a b\r\nflush_all",
            "ключ 🧂",
            "\uD800",
            "\uD801",
            "?",
            "Ā",
            "%u0100",
            "#generation",
            "%23generation",
            longText + "a",
            longText + "b",
            "k".repeat(245),
            "k".repeat(246));
    ReadThroughCache<String> cache = view("keys").build(this::load);

    List<String> first = keys.stream().map(key -> cache.get(key).orElseThrow()).toList();

    assertThat(first).doesNotHaveDuplicates();
    assertThat(cache.getAll(keys).values()).containsExactlyElementsOf(first);
    assertThat(loads).isEqualTo(keys);
  }

  @Test
  void namespacesNeverRunTogether() {
    String longName = "a name with spaces ".repeat(20);
    view("a:b").build(this::load).get("c");
    view("a").build(this::load).get("b:c");
    view(longName + 1).build(this::load).get(longName);
    view(longName + 2).build(this::load).get(longName);

    assertThat(loads).hasSize(4);
  }

  @Test
  void notFoundIsCachedUnlessItsTtlIsZero() {
    ReadThroughCache<String> cache = view("absent").build(this::load);
    ReadThroughCache<String> forgetful =
        view("forgetful").notFoundTtl(Duration.ZERO).staleIfError(MINUTE).build(this::load);

    assertThat(
            List.of(cache.get("no1"), cache.get("no1"), forgetful.get("no2"), forgetful.get("no2")))
        .containsOnly(Optional.empty());
    assertThat(loads).containsExactly("no1", "no2", "no2");
    assertThat(cache.get("empty", key -> "")).contains("").isEqualTo(cache.get("empty"));
  }

  @Test
  void putAndInvalidateReachOtherViews() {
    ReadThroughCache<String> cache = view("written").build(this::load);
    ReadThroughCache<String> other = view("written").build(this::load);

    assertThat(other.getIfPresent("k")).isEmpty();
    cache.put("k", "mine");
    assertThat(other.getIfPresent("k")).contains("mine");
    cache.invalidate("k");
    assertThat(other.get("k")).contains("v1");

    interrupted(() -> cache.put("k", "late"));
    assertThat(other.getIfPresent("k")).isNotEqualTo(Optional.of("v1"));
  }

  @Test
  void invalidateAllClearsOneNamespaceOnEveryNode() throws IOException {
    List<String> keys = IntStream.range(0, 50).mapToObj(i -> "k" + i).toList();
    try (TestServer second = startServer();
        var both =
            BrineClient.builder().timeout(MINUTE).connect(server.address(), second.address())) {
      ReadThroughCache<String> cleared =
          both.readThrough("cleared", Codec.utf8(), MINUTE).build(this::load);
      ReadThroughCache<String> kept =
          both.readThrough("cleared2", Codec.utf8(), MINUTE).build(this::load);
      cleared.getAll(keys);
      Map<String, String> keptValues = kept.getAll(keys);

      cleared.invalidateAll();

      assertThat(keys).allMatch(key -> cleared.getIfPresent(key).isEmpty());
      assertThat(kept.getAll(keys)).isEqualTo(keptValues);
    }
  }

  @Test
  void aValueLoadedBeforeAnInvalidationIsNotKept() {
    ReadThroughCache<String> cache = view("raced").build(this::load);
    for (Runnable invalidation :
        List.<Runnable>of(() -> cache.invalidate("k"), cache::invalidateAll)) {
      Optional<String> outdated =
          cache.get(
              "k",
              key -> {
                invalidation.run();
                return "outdated";
              });

      assertThat(outdated).contains("outdated");
      assertThat(cache.getIfPresent("k")).isEmpty();
    }
  }

  @Test
  void aReadAfterInvalidateAllDoesNotShareTheLoadFromBeforeIt() throws InterruptedException {
    ReadThroughCache<String> cache = view("overtaken").build(this::load);
    var gate = new Semaphore(0);
    var early =
        new Thread(
            () ->
                cache.get(
                    "k",
                    key -> {
                      gate.acquire();
                      return "outdated";
                    }));
    early.start();
    soon().until(gate::hasQueuedThreads);
    cache.invalidateAll();
    var value = new CompletableFuture<Optional<String>>();
    var late = new Thread(() -> value.complete(cache.get("k")));
    late.start();
    soon().until(() -> late.getState() == Thread.State.WAITING);
    assertThat(cache.getIfPresent("k")).as("answered after the late read").isEmpty();

    gate.release();

    assertThat(value.join()).contains("v1");
    early.join();
  }

  @Test
  void noReadIsOlderThanAnInvalidationThatEndedBeforeIt() {
    var source = new AtomicInteger();
    var invalidated = new AtomicInteger();
    try (var second = BrineClient.builder().timeout(MINUTE).connect(server.address())) {
      onThreads(
          6,
          thread -> {
            var random = new Random(thread);
            ReadThroughCache<String> cache =
                (thread % 2 == 0 ? client : second)
                    .readThrough("versions", Codec.utf8(), MINUTE)
                    .bulkLoader(keys -> Map.of("k", source.toString()))
                    .build(key -> source.toString());
            for (int i = 0; i < 200; i++) {
              int action = random.nextInt(10);
              if (action < 2) {
                int version = source.incrementAndGet();
                if (action == 0) {
                  cache.invalidateAll();
                } else {
                  cache.invalidate("k");
                }
                invalidated.accumulateAndGet(version, Math::max);
              } else {
                int oldestAllowed = invalidated.get();
                String value =
                    action < 4 ? cache.getAll(List.of("k")).get("k") : cache.get("k").orElseThrow();
                assertThat(Integer.parseInt(value)).isGreaterThanOrEqualTo(oldestAllowed);
              }
            }
          });
    }
  }

  @Test
  void theBulkLoaderGetsEachBatchsMissesTogether() {
    var batches = new ArrayList<Set<String>>();
    ReadThroughCache<String> cache =
        view("bulk")
            .bulkLoader(
                keys -> {
                  batches.add(Set.copyOf(keys));
                  return keys.stream()
                      .filter(key -> !key.equals("none"))
                      .collect(Collectors.toMap(key -> key, key -> key + "!"));
                })
            .build(this::load);
    cache.put("b", "cached");

    assertThat(cache.getAll(List.of("c", "none", "b", "a", "c")))
        .containsExactly(Map.entry("c", "c!"), Map.entry("b", "cached"), Map.entry("a", "a!"));
    assertThat(cache.getAll(List.of("a", "none"))).containsOnlyKeys("a");
    assertThat(batches).containsExactly(Set.of("a", "c", "none"));
    assertThat(cache.getAll(IntStream.range(0, 1001).mapToObj(i -> "k" + i).toList()))
        .hasSize(1001);
    assertThat(batches).extracting(Set::size).containsExactly(3, 1000, 1);
    assertThat(loads).isEmpty();
  }

  @Test
  void overlappingBulkReadsLoadEachKeyOnce() {
    List<String> keys = IntStream.range(0, 40).mapToObj(i -> "k" + i).toList();
    ReadThroughCache<String> cache =
        view("overlap")
            .bulkLoader(missed -> missed.stream().collect(Collectors.toMap(key -> key, this::load)))
            .build(this::load);

    onThreads(
        6,
        thread -> {
          var order = new ArrayList<>(keys);
          Collections.rotate(order, 7 * thread);
          assertThat(cache.getAll(order)).hasSize(40);
        });

    assertThat(loads).containsExactlyInAnyOrderElementsOf(keys);
  }

  @Test
  void whatDoesNotDecodeOrIsForeignIsLoadedAgainAndReplaced() {
    client
        .readThrough("changed", Codec.bytes(), MINUTE)
        .build(key -> new byte[] {-1})
        .get("old-format");
    client.set(
        "changed:foreign", "a plain value that is longer than a header".getBytes(UTF_8), MINUTE);
    ReadThroughCache<String> cache = view("changed").build(this::load);

    assertThat(cache.getIfPresent("old-format")).isEmpty();
    for (int i = 0; i < 2; i++) {
      assertThat(cache.get("old-format")).contains("v1");
      assertThat(cache.get("foreign")).contains("v2");
    }
  }

  @Test
  void aLoadersFailureReachesTheCallerAndIsNotCached() {
    ReadThroughCache<String> cache = view("failing").build(this::load);
    var checked = new IOException();

    assertThatThrownBy(
            () ->
                cache.get(
                    "k",
                    key -> {
                      throw checked;
                    }))
        .isInstanceOf(CompletionException.class)
        .cause()
        .isSameAs(checked);
    assertThatThrownBy(() -> cache.get("k", key -> cache.get(key).orElseThrow()))
        .hasMessageStartingWith("Recursive load");
    assertThat(cache.get("k")).contains("v1");
  }

  @Test
  void whenTheCacheIsDownReadsLoadAndWritesThrow() throws IOException {
    TestServer doomed = startServer();
    try (var orphan = BrineClient.connect(doomed.address())) {
      ReadThroughCache<String> cache =
          orphan.readThrough("down", Codec.utf8(), MINUTE).build(this::load);
      try (doomed) {
        assertThat(cache.get("k")).contains("v1");
      }

      assertThat(cache.get("k")).contains("v2");
      assertThat(cache.getAll(List.of("k", "none"))).isEqualTo(Map.of("k", "v3"));
      assertThat(cache.getIfPresent("k")).isEmpty();
      assertThatThrownBy(() -> cache.put("k", "v")).isInstanceOf(ConnectionException.class);
      assertThatThrownBy(() -> cache.invalidate("k")).isInstanceOf(ConnectionException.class);
      assertThatThrownBy(cache::invalidateAll).isInstanceOf(ConnectionException.class);
    }
  }
}
