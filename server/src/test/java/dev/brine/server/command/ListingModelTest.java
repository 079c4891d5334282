package dev.brine.server.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.testing.Seeds;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Threads;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Listings and prefix flushes, among concurrent writes that move items and resize tables. */
@ParameterizedClass
@ValueSource(booleans = {false, true})
class ListingModelTest {
  private final List<String> flags = new ArrayList<>(List.of("-m", "8"));
  private final TreeSet<String> stable = new TreeSet<>();

  ListingModelTest(boolean ordered) {
    if (ordered) {
      flags.add("--ordered-index");
    }
  }

  @Test
  void pagingReturnsEveryLastingKeyOnceInOrder() throws Exception {
    try (var server = new TestServer(flags.toArray(String[]::new))) {
      Wire wire = server.connect();
      IntStream.range(0, 3000).forEach(i -> stable.add("s:" + i));
      wire.ask(stable.stream().map(key -> Wire.set(key, "")).collect(Collectors.joining("|")));

      whileWriting(
          server,
          random ->
              Wire.set(
                  List.of("s:", "t:", "r").get(random.nextInt(3)) + random.nextInt(3000),
                  "x".repeat(random.nextInt(500))),
          unused -> {
            for (int limit : List.of(97, 1000, 10_000)) {
              assertThat(scanAll(wire, "s:", limit)).isEqualTo(List.copyOf(stable));

              assertThat(wire.ask("flush_prefix t:")).isEqualTo("OK");
            }
          });
      assertThat(wire.stat("evictions")).isZero();
      wire.send("lru_crawler metadump all\r\n");
      assertThat(
              wire.linesUntil("END").stream()
                  .filter(line -> line.startsWith("key=s%3A"))
                  .map(line -> line.split(" ", 2)[0])
                  .distinct())
          .hasSize(3000);
    }
  }

  @Test
  void noInvalidationIsLostHoweverManyArePending() throws Exception {
    try (var server = new TestServer("-m", "64", "--shards", "1")) {
      Wire wire = server.connect();
      wire.ask(
          IntStream.range(0, 5000)
              .mapToObj(i -> Wire.set("p" + i + ":", "x".repeat(5000)))
              .collect(Collectors.joining("|")));

      String replies =
          wire.ask(
              IntStream.range(0, 5000)
                  .mapToObj(i -> "flush_prefix p" + i + (i % 2 == 0 ? ": noreply" : ":"))
                  .collect(Collectors.joining("|")));

      assertThat(replies).isEqualTo(String.join("|", Collections.nCopies(2500, "OK")));
      assertThat(wire.ask("scan p")).isEqualTo("END");
    }
  }

  @Test
  void flushedKeysNeverComeBackThroughEvictionOrRestart(@TempDir Path folder) throws Exception {
    flags.addAll(List.of("--state-file", folder.resolve("state").toString()));
    var random = Seeds.random(19);
    for (int run = 0; run < 3; run++) {
      try (var server = new TestServer(flags.toArray(String[]::new))) {
        Wire wire = server.connect();
        List<String> restored = scanAll(wire, "m:", 500);
        assertThat(stable.containsAll(restored)).isTrue();
        assertThat(restored.isEmpty()).isEqualTo(run == 0);
        whileWriting(
            server,
            other -> Wire.set("other" + other.nextInt(), "x".repeat(other.nextInt(3000))),
            unused -> {
              for (int step = 0; step < 60 || wire.stat("evictions") == 0; step++) {
                writeThenFlush(wire, random);
              }
            });
        writeThenFlush(wire, random);
      }
    }
  }

  private void writeThenFlush(Wire wire, Random random) throws IOException {
    List<String> keys = random.ints(100, 100, 1000).mapToObj(i -> "m:" + i).toList();
    wire.ask(keys.stream().map(key -> Wire.set(key, key)).collect(Collectors.joining("|")));
    stable.addAll(keys);
    String prefix = keys.get(0).substring(0, 3 + random.nextInt(3));
    List<String> flushed = List.copyOf(stable.subSet(prefix, prefix + "~"));
    flushed.forEach(stable::remove);

    assertThat(
            wire.ask(
                "flush_prefix " + prefix + "|get " + String.join(" ", flushed) + "|scan " + prefix))
        .isEqualTo("OK|END|END");
  }

  private static void whileWriting(
      TestServer server, Function<Random, String> write, Threads.Task task) throws Exception {
    var done = new AtomicBoolean();
    Threads.run(
        3,
        thread -> {
          if (thread == 0) {
            try {
              task.run(0);
            } finally {
              done.set(true);
            }
          }
          Wire wire = server.connect();
          var random = Seeds.random(thread);
          while (!done.get()) {
            wire.ask(
                Stream.generate(() -> write.apply(random))
                    .limit(50)
                    .collect(Collectors.joining("|")));
          }
        });
  }

  private static List<String> scanAll(Wire wire, String prefix, int limit) throws IOException {
    var keys = new ArrayList<String>();
    for (int before = -1; keys.size() > before; ) {
      before = keys.size();
      wire.send(
          "scan "
              + prefix
              + " "
              + limit
              + " "
              + (keys.isEmpty() ? "" : keys.get(before - 1))
              + "\r\n");
      wire.linesUntil("END").forEach(line -> keys.add(line.split(" ", -1)[1]));
      assertThat(keys.size() - before).isLessThanOrEqualTo(limit);
    }
    return keys;
  }
}
