package dev.brine.loadtest.compare;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.loadtest.driver.Driver;
import dev.brine.loadtest.driver.Result;
import dev.brine.loadtest.driver.Stint;
import dev.brine.loadtest.driver.Wiring;
import dev.brine.loadtest.testing.Results;
import dev.brine.loadtest.workload.KeyKind;
import dev.brine.loadtest.workload.Mix;
import dev.brine.loadtest.workload.NumberedKeys;
import dev.brine.loadtest.workload.Popularity;
import dev.brine.loadtest.workload.Range;
import dev.brine.loadtest.workload.Values;
import dev.brine.loadtest.workload.Workload;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ComparisonTest {
  @TempDir Path folder;

  /** A part treats all servers alike, so one server is enough to run each. */
  @Test
  void everyPartOverTcpGivesItsFigures() throws IOException {
    Results results =
        TinyComparison.run(
            folder,
            Set.of(),
            EnumSet.of(
                Part.TCP, Part.FULL_CACHE, Part.LATENCY, Part.HITS_BY_MEMORY, Part.COLLISIONS));

    assertThat(results.sectionIds())
        .containsExactly("tcp", "full-cache", "latency", "hits-by-memory", "collisions", "summary");
    assertThat(results.warnings())
        .contains("Redis was left out by --peers.")
        .noneMatch(warning -> warning.contains("missing"));
    for (String table : List.of("by the clock", "p99.9")) {
      assertThat(results.rows(table))
          .hasSizeGreaterThan(2)
          .allMatch(row -> Results.median(row, "Brine") > 0);
    }
    assertThat(results.median("at equal memory", "mixed sizes", "Brine"))
        .isStrictlyBetween(5.0, 95.0);
    assertThat(results.rows("keys read per second")).hasSize(KeyKind.values().length);
  }

  @Test
  void caffeineIsMeasuredInProcessAndAsAServer() throws IOException {
    Results results =
        TinyComparison.run(
            folder, Set.of(Contender.CAFFEINE), Set.of(Part.IN_PROCESS, Part.MEMORY));

    for (String engine : List.of("Brine", "Caffeine")) {
      assertThat(results.rows("in process, 1 thread"))
          .hasSize(4)
          .allMatch(row -> Results.median(row, engine) > 0);
      assertThat(results.median("the cache alone", "300 bytes", engine)).isGreaterThan(320);
    }
  }

  @Test
  @Tag("interop")
  void memcachedAndRedisJoinWhenInstalled() throws IOException {
    Results results =
        TinyComparison.run(
            folder, Set.of(Contender.MEMCACHED, Contender.REDIS), Set.of(Part.MEMORY, Part.TLS));

    for (String peer : List.of("memcached", "Redis")) {
      assertThat(results.json().getAsJsonObject("versions").get(peer).getAsString())
          .matches("\\d+\\.\\d+.*");
      assertThat(results.median("the cache alone", "300 bytes", peer)).isGreaterThan(320);
    }
  }

  @ParameterizedTest
  @Tag("interop")
  @EnumSource(names = {"MEMCACHED", "REDIS"})
  void everyOperationWorksOnAPeer(Contender peer) {
    Server server = Server.start(peer, 1, Launch.roomy(64));
    try {
      server.awaitReady();
      for (String ttl : List.of("0", "600-100000")) {
        Workload workload =
            new Workload(
                NumberedKeys.INSTANCE,
                200,
                Popularity.UNIFORM,
                Mix.parse("get=5,set=3,delete=1,touch=1"),
                3,
                new Values(Range.parse("0-3000")),
                Range.parse(ttl),
                false);
        try (Driver driver = new Driver(server.target(), Wiring.of(2, 8, 1), 1)) {
          double hitsBefore = server.stats().number("get_hits", "keyspace_hits");
          Result result = driver.run(workload, Stint.ofRequests(2000));

          assertThat(result.firstProblem()).isEmpty();
          assertThat(result.misses()).isPositive();
          assertThat((double) result.hits())
              .isPositive()
              .isEqualTo(server.stats().number("get_hits", "keyspace_hits") - hitsBefore);
        }
      }
    } finally {
      server.child().close();
    }
  }

  @Test
  void aServerThatCannotStartIsQuoted() {
    Server server = Server.start(Contender.BRINE, 1, Launch.roomy(1));
    try {
      assertThatThrownBy(server::awaitReady)
          .hasMessageContainingAll("Brine ended with status 2", "-m is 1.");
    } finally {
      server.child().close();
    }
  }

  @Test
  void theFallbackFlagsAreTheLaunchers() throws IOException {
    assertThat(Files.readString(Path.of("../bin/brine"))).contains(Contender.BRINE_JVM_FLAGS);
  }
}
