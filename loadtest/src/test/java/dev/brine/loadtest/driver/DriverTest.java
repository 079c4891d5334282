package dev.brine.loadtest.driver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.brine.loadtest.engine.CaffeineEngine;
import dev.brine.loadtest.workload.Mix;
import dev.brine.loadtest.workload.NumberedKeys;
import dev.brine.loadtest.workload.Popularity;
import dev.brine.loadtest.workload.Range;
import dev.brine.loadtest.workload.Values;
import dev.brine.loadtest.workload.Workload;
import dev.brine.server.cli.BrineServer;
import dev.brine.server.store.Clock;
import java.time.Duration;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Against a real server, whose own counters must agree with the driver's. */
class DriverTest {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private BrineServer server;
  private Target target;

  @BeforeEach
  void startServer() {
    server = BrineServer.start("-p", "0", "-t", "1");
    target = new Target("127.0.0.1", server.port(), Protocol.MEMCACHED);
  }

  @AfterEach
  void stopServer() {
    server.close();
  }

  private static Workload everything() {
    return new Workload(
        NumberedKeys.INSTANCE,
        300,
        new Popularity(0.9),
        Mix.parse("get=5,set=3,delete=1,touch=1"),
        5,
        new Values(Range.parse("0-20000")),
        Range.parse("600-6000"),
        false);
  }

  private long stat(String name) {
    return (long) ServerStats.read(target, PATIENCE).number(name);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void countsWhatTheServerCounts(boolean throughClient) {
    // The client asks only once for a key that a multi-get repeats.
    Workload workload =
        throughClient ? everything().readingBy(1).with(everything().mix()) : everything();
    try (Driver driver =
        new Driver(
            target,
            new Wiring(
                3, 7, 2, PATIENCE, throughClient ? Wiring.Kind.JAVA_CLIENT : Wiring.Kind.SOCKETS),
            1)) {
      Result result = driver.run(workload, Stint.ofRequests(2001));

      assertThat(result.requests())
          .isEqualTo(2001)
          .isEqualTo(result.latencyNanos().getTotalCount());
      assertThat(result.firstProblem()).isEmpty();
      assertThat(result.hits()).isPositive().isEqualTo(stat("get_hits"));
      assertThat(result.misses()).isPositive().isEqualTo(stat("get_misses"));
      assertThat(stat("delete_hits")).isPositive();
      assertThat(stat("touch_hits")).isPositive();
      assertThat(result.servedKeys())
          .isEqualTo(
              stat("cmd_get")
                  + stat("cmd_set")
                  + stat("cmd_touch")
                  + stat("delete_hits")
                  + stat("delete_misses"));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void fillingSetsEveryKeyOnce(boolean throughClient) {
    Workload workload = Workload.of(1001, 32);
    try (Driver driver =
        new Driver(
            target,
            new Wiring(
                5, 16, 3, PATIENCE, throughClient ? Wiring.Kind.JAVA_CLIENT : Wiring.Kind.SOCKETS),
            1)) {
      assertThat(driver.fill(workload).requests()).isEqualTo(1001);
      assertThat(stat("curr_items")).isEqualTo(1001);
      assertThat(driver.run(workload.readingBy(50), Stint.ofRequests(300)).hits())
          .isEqualTo(15_000);
    }
  }

  @Test
  void valuesLargerThanTheSocketBuffersGetThrough() {
    Workload workload = Workload.of(12, 900_000);
    try (Driver driver = new Driver(target, Wiring.of(1, 12, 1), 1)) {
      assertThat(driver.fill(workload).servedKeys()).isEqualTo(12);
      assertThat(driver.run(workload.readingBy(2), Stint.ofRequests(12)).hits()).isEqualTo(24);
    }
  }

  @Test
  void eachMissIsFollowedByASetWhenAsked() {
    try (Driver driver = new Driver(target, Wiring.of(1, 1, 1), 1)) {
      Result result =
          driver.run(
              Workload.of(50, 32).readingBy(1).settingOnMiss(Popularity.UNIFORM),
              Stint.ofRequests(1000));

      assertThat(result.misses()).isEqualTo(50).isEqualTo(stat("cmd_set"));
      assertThat(result.hits()).isEqualTo(950);
    }
  }

  @Test
  void aSeedDecidesTheRequests() {
    Function<Integer, Long> hitsWithSeed =
        seed -> {
          try (Driver driver = new Driver(target, Wiring.of(2, 8, 1), seed)) {
            driver.fill(Workload.of(500, 8));
            return driver.run(Workload.of(1000, 8).readingBy(10), Stint.ofRequests(500)).hits();
          }
        };

    assertThat(hitsWithSeed.apply(1))
        .isEqualTo(hitsWithSeed.apply(1))
        .isNotEqualTo(hitsWithSeed.apply(2));
  }

  @Test
  void aFixedRateSendsNothingEarly() {
    try (Driver driver = new Driver(target, Wiring.of(4, 2, 2), 1)) {
      Result result = driver.run(Workload.of(10, 8), Stint.ofRequests(202).atRate(1000));

      assertThat(result.requests()).isEqualTo(202);
      assertThat(result.seconds()).isGreaterThanOrEqualTo(0.2);
    }
  }

  @Test
  void caffeineServesTheSameLoadAndKeepsToItsLimit() {
    try (BrineServer peer =
        BrineServer.start(Clock.system(), new CaffeineEngine(1 << 20), "-p", "0", "-t", "1")) {
      target = new Target("127.0.0.1", peer.port(), Protocol.MEMCACHED);
      try (Driver driver = new Driver(target, Wiring.of(2, 16, 1), 1)) {
        driver.fill(Workload.of(100, 1000));
        assertThat(driver.run(Workload.of(100, 1000).readingBy(4), Stint.ofRequests(100)).hits())
            .isEqualTo(400);

        driver.fill(Workload.of(3000, 1000));
        await()
            .untilAsserted(
                () ->
                    assertThat(stat("curr_items"))
                        .isBetween(800L, 1000L)
                        .isEqualTo(3000 - stat("evictions")));
      }
    }
  }
}
