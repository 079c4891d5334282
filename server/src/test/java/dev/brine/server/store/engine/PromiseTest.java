package dev.brine.server.store.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.memory.PagePool;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.CacheStats.Figure;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Goal;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.reclaim.Reclaimer;
import dev.brine.server.testing.FakeClock;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An item is not evicted until a set share of the cache has been written after it. */
class PromiseTest {
  private final FakeClock clock = new FakeClock();
  private StoreUser user = new StoreUser(StoreUser.config(16), clock);

  /** The simulation looks for every item just before its promise runs out. */
  @ParameterizedTest
  @CsvSource({
    "1, 8, REQUESTS, 10, 300000",
    "2, 8, BYTES, 50, 300000",
    "3, 8, REQUESTS, 10, 200",
    "16, 16, REQUESTS, 80, 30000",
    "64, 16, BYTES, 10, 1000000",
    "256, 32, REQUESTS, 10, 100000",
    "1024, 64, REQUESTS, 10, 300000",
    "1024, 64, BYTES, 10, 10000"
  })
  void holdsForMixedSizesAndOverwrites(
      int shards, int mebibytes, Goal goal, int percent, int largest) {
    StoreConfig config =
        StoreUser.config(mebibytes)
            .withShards(shards)
            .withGoal(goal)
            .withFreshShare(percent / 100.0);
    int keys = (int) (6 * config.limitBytes() / (largest / 10 + 60));
    var simulation =
        new Simulation(
            config,
            new PagePool(config.limitBytes()),
            shards,
            keys,
            // A few sizes recur, so that some overwrites are in place.
            random ->
                (largest >> (2 * random.nextInt(7)))
                    / (random.nextBoolean() ? 1 : random.nextInt(1, 9)));
    simulation.countsSteps = shards <= 16;

    simulation.run(Math.min(2 * keys, 600_000));

    assertThat(simulation.user.figure(Figure.EVICTIONS)).isGreaterThan(keys / 50);
    assertThat(simulation.user.figure(Figure.EVICTED_FRESH)).isZero();
    assertThat(simulation.refusedWrites).isZero();
  }

  private void fill(String prefix, int count, int length) {
    IntStream.range(0, count).forEach(i -> user.set(prefix + i, length));
  }

  @Test
  void holdsWithinBoundedWorkWhenTheOldestItemsAreOverwrittenInPlace() {
    user = new StoreUser(StoreUser.config(32).withShards(1), clock);
    int count = 0;
    while (user.figure(Figure.FREE_BYTES) > 100_000) {
      user.set("old" + count++, 1000);
    }
    fill("old", 2000, 1000);

    for (int i = 0; i < 1000; i++) {
      user.store.resetStats();
      user.set("new" + i, 1000);
      assertThat(user.figure(Figure.RECLAIM_STEPS)).isLessThanOrEqualTo(Reclaimer.maxSteps(1));
    }

    assertThat(user.figure(Figure.ITEMS)).isLessThan(count + 200);
    assertThat(IntStream.range(0, 2000)).allMatch(i -> user.has("old" + i));
    user.checkInvariants();
  }

  @Test
  void atItsLargestItStillLetsTinyItemsIn() {
    user = new StoreUser(StoreUser.config(8).withFreshShare(0.9), clock);

    fill("k", 600_000, 4);

    long items = user.figure(Figure.ITEMS);
    assertThat(IntStream.range(600_000 - (int) (0.8 * items), 600_000))
        .allMatch(i -> user.has("k" + i));
    assertThat(user.figure(Figure.RECLAIM_STEPS)).isLessThan(2 * 600_000);
    user.checkInvariants();
  }

  @Test
  void givesWayToAValueThatNeedsTheRoomAndSaysSo() {
    user.upload("first", 8 << 20, space -> {});
    user.upload("second", 8 << 20, space -> {});

    assertThat(user.has("second")).isTrue();
    assertThat(user.figure(Figure.EVICTED_FRESH)).isOne();
  }

  @Test
  void underALowerLimitItKeepsATenthOfThat() {
    user = new StoreUser(StoreUser.config(128).withShards(4), clock);
    fill("k", 16_000, 10_000);

    assertThat(user.store.setLimitBytes(8 << 20)).isTrue();
    user.settle();

    assertThat(IntStream.range(16_000 - 70, 16_000)).allMatch(i -> user.has("k" + i));
    assertThat(user.figure(Figure.EVICTED_FRESH)).isZero();
    user.checkInvariants();
  }

  @Test
  void aShortAppendToALargeValueCountsOnlyItsOwnBytes() {
    user.upload("log", 1_000_000, space -> {});
    clock.advanceSeconds(100);

    for (int i = 0; i < 50; i++) {
      try (Entry entry = user.open("log")) {
        assertThat(entry.tryAppend(new byte[10], 0, 10, new Attributes())).isTrue();
      }
    }

    assertThat(user.figure(Figure.FRESH_SECONDS)).isEqualTo(100);
  }

  @Test
  void theStatisticsSayHowManySecondsItLasts() {
    clock.advanceSeconds(7);
    assertThat(user.figure(Figure.FRESH_SECONDS)).isEqualTo(7);

    for (int second = 0; second < 500; second++) {
      clock.advanceSeconds(1);
      fill(second + ":", 16, 1000);
    }

    // A tenth of 16 MiB is 102 seconds of 16 items of 1,024 bytes.
    assertThat(user.figure(Figure.FRESH_SECONDS)).isBetween(100L, 110L);
  }
}
