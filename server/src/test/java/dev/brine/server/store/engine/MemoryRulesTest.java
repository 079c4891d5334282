package dev.brine.server.store.engine;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.store.Attributes;
import dev.brine.server.store.Cache;
import dev.brine.server.store.CacheStats.Figure;
import dev.brine.server.store.Walk;
import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.Seeds;
import dev.brine.server.testing.Threads;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MemoryRulesTest {
  private final FakeClock clock = new FakeClock();
  private StoreUser user = new StoreUser(StoreUser.config(16), clock);

  @AfterEach
  void checkInvariants() {
    user.checkInvariants();
  }

  @ParameterizedTest
  @CsvSource({
    "8,8",
    "8,24",
    "8,40",
    "12,16",
    "12,60",
    "8,4100",
    "16,40",
    "8,1000",
    "16,9000",
    "8,200000"
  })
  void nothingIsEvictedWhileLiveItemsTakeUnderThreeQuarters(int mebibytes, int maxLength) {
    user = new StoreUser(StoreUser.config(mebibytes), clock);
    long threeQuarters = mebibytes * (3L << 18);
    var random = Seeds.random(13);
    int keys = 0;
    for (long written = 0; written < 5L * threeQuarters; ) {
      int length = random.nextInt(maxLength);
      boolean hasRoom = takenBytes() + length + 2 * PAGE_BYTES < threeQuarters;
      String old = "k" + random.nextInt(keys + 1);
      if (!hasRoom) {
        user.delete(old);
      } else {
        user.set(random.nextBoolean() ? old : "k" + keys++, length);
        written += length + 32;
      }
    }

    assertThat(takenBytes()).isGreaterThan(threeQuarters * 9 / 10);
    assertThat(user.figure(Figure.EVICTIONS)).isZero();
  }

  private long takenBytes() {
    return Stream.of(user.store.shards())
        .mapToLong(shard -> shard.items.storage.liveBytes() + shard.items.index.bytes())
        .sum();
  }

  @Test
  void aSmallItemHasASixteenByteHeader() {
    user.set("k".repeat(20), 32);

    assertThat(user.figure(Figure.LIVE_BYTES)).isEqualTo(16 + 20 + 32);
  }

  @Test
  void expiredItemsGiveTheirMemoryBackUnasked() {
    for (int i = 0; i < 20_000; i++) {
      user.set("k" + i, new byte[i % 1000 == 0 ? 50_000 : 300], 1000L * (1 + i % 200));
    }

    clock.advanceSeconds(102);
    user.settle();
    assertThat(user.figure(Figure.ITEMS)).isBetween(9800L, 10_000L);

    clock.advanceSeconds(100);
    user.settle();
    assertThat(user.figure(Figure.LIVE_BYTES) + user.figure(Figure.RECLAIMABLE_BYTES)).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void deadItemsGoBeforeLiveOnesEvenWithNoHousekeeper(boolean flushed) {
    for (int i = 0; i < 14_000; i++) {
      user.set("live" + i, 400);
      user.set("dead" + i, new byte[400], flushed ? Cache.NEVER : 1000);
    }
    clock.advanceSeconds(3);
    assertThat(user.store.flushPrefix(StoreUser.key(flushed ? "dead" : "other"))).isTrue();

    IntStream.range(0, 12_000).forEach(i -> user.set("new" + i, 400));

    assertThat(user.figure(Figure.EVICTIONS)).isZero();
    assertThat(IntStream.range(0, 14_000))
        .allMatch(i -> user.has("live" + i) && !user.has("dead" + i));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 4, 256})
  void aFullCacheStillTakesAndReturnsAValueOfHalfItsSize(int shards) {
    user = new StoreUser(StoreUser.config(16).withShards(shards), clock);
    IntStream.range(0, 400_000).forEach(i -> user.set("k" + i, 4));

    for (int length : List.of(1 << 20, 8 << 20, 8 << 20, 100)) {
      String key = "large" + user.figure(Figure.ITEMS_STORED);
      user.set(key, length);
      assertThat(user.get(key)).hasSize(length);
    }
  }

  @Test
  void recentWritesCanBeReadBackFromACacheOfPopularItems() {
    for (int round = 0; round < 4; round++) {
      for (int i = 0; i < 20_000; i++) {
        if (user.get("hot" + i) == null) {
          user.set("hot" + i, 1000);
        }
      }
    }

    for (int i = 0; i < 300; i++) {
      user.set("new" + i, i % 10 == 0 ? 300_000 : 500);
      assertThat(user.has("new" + i) && user.has("new" + Math.max(0, i - 1))).isTrue();
    }
  }

  @Test
  void withoutEvictionAWriteThatDoesNotFitFailsAndChangesNothing() {
    user = new StoreUser(StoreUser.config(8).withEviction(false), clock);
    int count = 0;
    while (user.put("k" + count, new byte[1000], new Attributes())) {
      count++;
    }

    assertThat(user.put("k0", new byte[100_000], new Attributes())).isFalse();
    assertThat(count).isGreaterThan(7500);
    assertThat(IntStream.range(0, count)).allMatch(i -> user.get("k" + i).length == 1000);

    IntStream.range(0, 200).forEach(i -> user.delete("k" + 5 * i));
    IntStream.range(0, 150).forEach(i -> user.set("again" + i, 1000));
    assertThat(user.figure(Figure.EVICTIONS)).isZero();
  }

  @Test
  void theLimitCanBeLoweredAndRaised() {
    IntStream.range(0, 20_000).forEach(i -> user.set("k" + i, 1000));

    assertThat(user.store.setLimitBytes(8 << 20)).isTrue();
    user.settle();
    assertThat(user.figure(Figure.LIVE_BYTES)).isBetween(7L << 20, 8L << 20);

    assertThat(user.store.setLimitBytes(32 << 20)).isTrue();
    IntStream.range(0, 20_000).forEach(i -> user.set("more" + i, 1000));
    assertThat(user.figure(Figure.LIVE_BYTES)).isGreaterThan(26L << 20);
  }

  @Test
  void aMuchLowerLimitStillHoldsItemsRatherThanTables() {
    user = new StoreUser(StoreUser.config(64).withShards(2), clock);
    IntStream.range(0, 1_000_000).forEach(i -> user.set("k" + i, 20));

    assertThat(user.store.setLimitBytes(10 << 20)).isTrue();
    user.settle();

    assertThat(user.figure(Figure.LIVE_BYTES)).isGreaterThan(5L << 20);
  }

  @Test
  void twoWritersOfHalfTheCacheEachNeverFail() throws Exception {
    byte[] half = new byte[8 << 20];

    Threads.run(
        2,
        thread -> {
          var own = new StoreUser(user.store, clock);
          IntStream.range(0, 150).forEach(i -> own.set(thread + ":" + i, half, Cache.NEVER));
        });

    assertThat(user.figure(Figure.ITEMS_STORED)).isEqualTo(300);
  }

  @Test
  void cleaningThatOnlyMovesDirtAlongStops() {
    user = new StoreUser(StoreUser.config(16).withShards(1), clock);
    user.set("offset", 2000);
    IntStream.range(1000, 4750).forEach(i -> user.set("k" + i, 4096 - 16 - 5));
    user.delete("k1500");

    user.settle();

    assertThat(user.figure(Figure.ITEMS_MOVED)).isLessThan(100);
  }

  @Test
  void aSlowListingEndsThoughWritersOutrunIt() {
    IntStream.range(0, 3000).forEach(i -> user.set("k" + i, 1000));
    int steps = 0;

    try (Walk walk = user.store.walk((key, item) -> {})) {
      for (; steps < 1000 && walk.step(); steps++) {
        int length = 1001 + steps % 2;
        IntStream.range(0, 3000).forEach(i -> user.set("k" + i, length));
      }
    }

    assertThat(steps).isLessThan(200);
  }

  @Test
  void pendingPrefixesAreBoundedAndRetiredByTheSweep() {
    IntStream.range(0, 2000).forEach(i -> user.set("k" + i + ":", 10));
    for (int i = 0; i < ShardedStore.MAX_PENDING_PREFIXES; i++) {
      assertThat(user.store.flushPrefix(StoreUser.key("k" + i + ":"))).isTrue();
    }
    user.set("k1:", 10);

    assertThat(user.store.flushPrefix(StoreUser.key("k"))).isFalse();

    user.settle();
    assertThat(user.figure(Figure.PENDING_PREFIXES)).isZero();
    assertThat(user.figure(Figure.ITEMS)).isEqualTo(2000 - ShardedStore.MAX_PENDING_PREFIXES + 1);
  }
}
