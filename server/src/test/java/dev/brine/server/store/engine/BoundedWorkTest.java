package dev.brine.server.store.engine;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.hash.HashFamily;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Cache;
import dev.brine.server.store.CacheStats.Figure;
import dev.brine.server.store.Entry;
import dev.brine.server.store.KeyRange;
import dev.brine.server.store.PinnedValue;
import dev.brine.server.store.Reading;
import dev.brine.server.store.Walk;
import dev.brine.server.store.reclaim.Reclaimer;
import dev.brine.server.table.TableKind;
import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.Seeds;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Loads that could keep one request, walk or rebuild going without end. Work is counted, not timed.
 */
class BoundedWorkTest {
  private final FakeClock clock = new FakeClock();
  private StoreUser user;

  @AfterEach
  void checkInvariants() {
    user.checkInvariants();
  }

  private static String key(char kind, int number) {
    return kind + Integer.toString(10_000_000 + number).substring(1);
  }

  private int fillUntilRefused(char kind, int length) {
    int count = 0;
    while (user.put(key(kind, count), new byte[length], new Attributes())) {
      count++;
    }
    return count;
  }

  @Test
  void dirtAmongRecordsOfHalfAPageDoesNotKeepTheCleanerGoing() {
    user = new StoreUser(StoreUser.config(64), clock);
    IntStream.range(0, 400_000).forEach(i -> user.set(key('s', i), 100));
    IntStream.range(0, 600).forEach(i -> user.set(key('l', i), 4072));
    IntStream.range(0, 80_000).forEach(i -> user.delete(key('s', 5 * i)));
    IntStream.range(0, 60).forEach(i -> user.delete(key('l', 10 * i)));

    for (int i = 0; i < 8000; i++) {
      user.store.resetStats();
      user.set(key('n', i), 4072);
      assertThat(user.figure(Figure.RECLAIM_STEPS)).isLessThanOrEqualTo(Reclaimer.maxSteps(1));
    }
  }

  @ParameterizedTest
  @CsvSource({"2048,4", "2732,4", "4096,3", "4096,4", "5000,4", "7900,3", "7900,4"})
  void regularHolesAmongLargeRecordsAreWonBackWithoutEvicting(int recordBytes, int every) {
    user = new StoreUser(StoreUser.config(16), clock);
    int count = (14 << 20) / recordBytes;
    IntStream.range(0, count).forEach(i -> user.set(key('o', i), recordBytes - 24));
    for (int i = 0; i < count; i += every) {
      user.delete(key('o', i));
      user.store.maintain(i % 2 == 0);
    }

    // Up to three quarters again, less the tables.
    for (int i = 0; user.figure(Figure.LIVE_BYTES) < (12 << 20) - 6 * PAGE_BYTES; i++) {
      user.set(key('n', i), recordBytes - 24);
    }

    assertThat(user.figure(Figure.EVICTIONS)).isZero();
  }

  @Test
  void withoutEvictionAWriteDoesNotDoAWholeSweep() {
    user = new StoreUser(StoreUser.config(32).withEviction(false), clock);
    fillUntilRefused('k', 100);
    assertThat(user.store.flushPrefix(StoreUser.key("x"))).isTrue();
    user.store.resetStats();

    assertThat(user.put("new", new byte[20_000], new Attributes())).isFalse();

    assertThat(user.figure(Figure.RECLAIM_STEPS)).isBetween(1L, 100L);
    assertThat(user.figure(Figure.PENDING_PREFIXES)).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource({
    "LINEAR,20,1",
    "LINEAR,26,1",
    "LINEAR,32,1",
    "LINEAR,20,5",
    "LINEAR,13,3",
    "CHAINING,14,1"
  })
  void endlessNewKeysLeaveTheCountSteady(TableKind table, int mebibytes, int shards) {
    user =
        new StoreUser(
            StoreUser.config(mebibytes)
                .withShards(shards)
                .withHashing(table, HashFamily.MULTILINEAR, Seeds.random(4)),
            clock);
    var counts = new LongSummaryStatistics();
    int keys = 55_000 * mebibytes;
    for (int i = 0; i < keys; i++) {
      user.set(key('k', i), 8);
      if (i % 1000 == 0 && user.figure(Figure.EVICTIONS) > 0) {
        counts.accept(user.figure(Figure.ITEMS));
      }
    }

    assertThat(counts.getCount()).isGreaterThan(keys / 3000);
    assertThat((double) counts.getMin()).isGreaterThan(0.85 * counts.getMax());
    user.settle();
  }

  @ParameterizedTest
  @EnumSource(TableKind.class)
  void withoutEvictionWritesResumeAsRoomIsFreed(TableKind table) {
    user =
        new StoreUser(
            StoreUser.config(20)
                .withShards(1)
                .withEviction(false)
                .withHashing(table, HashFamily.MULTILINEAR, Seeds.random(4)),
            clock);
    int count = fillUntilRefused('k', 8);

    for (int round = 0; round < 15; round++) {
      int first = round * (count / 50);
      IntStream.range(first, first + count / 50).forEach(i -> user.delete(key('k', i)));
      user.settle();
      assertThat(fillUntilRefused((char) ('A' + round), 8)).isGreaterThan(count / 70);
      user.settle();
    }
  }

  @Test
  void aGrowthIsCalledOffWhenWritesTakeItsRoom() {
    user = new StoreUser(StoreUser.config(16).withShards(1).withEviction(false), clock);
    for (int i = 0;
        user.figure(Figure.ITEMS) < 150_000 || !user.store.indexStats().get(0).rebuilding();
        i++) {
      user.set(key('k', i), 8);
    }
    long slots = user.store.indexStats().get(0).slots();

    fillUntilRefused('l', 100_000);

    assertThat(user.store.indexStats().get(0).rebuilding()).isFalse();
    assertThat(user.figure(Figure.TABLE_BYTES)).isEqualTo(8 * slots);
  }

  @Test
  void prefixesThatCoverLittleCostWritersNoSweepAndReadersNoLock() {
    user = new StoreUser(StoreUser.config(16).withShards(1), clock);
    IntStream.range(0, 200_000).forEach(i -> user.set(key('k', i), 100));
    user.store.resetStats();
    IntStream.range(0, 50_000).forEach(i -> user.set(key('l', i), 100));
    long stepsWithout = user.figure(Figure.RECLAIM_STEPS);
    user.store.resetStats();

    assertThat(user.store.flushPrefix(StoreUser.key(key('l', 49_999)))).isTrue();
    assertThat(user.get(key('l', 49_999))).isNull();
    IntStream.range(0, 50_000).forEach(i -> user.set(key('m', i), 100));

    assertThat(user.figure(Figure.RECLAIM_STEPS)).isLessThan(2 * stepsWithout);
    try (Reading reading = user.read(key('m', 49_999))) {
      assertThat(reading.exists()).isTrue();
      assertThat(user.store.shards()[0].isLocked()).isFalse();
    }
    assertThat(user.store.maintain(false)).as("there is urgent work").isFalse();
    assertThat(user.figure(Figure.PENDING_PREFIXES)).isOne();
    user.settle();
    assertThat(user.figure(Figure.PENDING_PREFIXES)).isZero();
  }

  @Test
  void aPrefixThatCoversMuchIsSweptBeforeAnythingIsEvicted() {
    user = new StoreUser(StoreUser.config(16).withShards(2), clock);
    IntStream.range(0, 13_000).forEach(i -> user.set(key(i < 9000 ? 'k' : 'x', i), 1000));

    assertThat(user.store.flushPrefix(StoreUser.key("x"))).isTrue();
    while (user.store.maintain(false)) {}

    assertThat(user.figure(Figure.ITEMS)).isEqualTo(9000);
  }

  @Test
  void aLoweredLimitLeavesRoomBesidePinnedValuesAndIsReachedOnceTheyAreSent() {
    user = new StoreUser(StoreUser.config(64), clock);
    List<PinnedValue> pins = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      user.upload(key('l', i), 1_000_000, space -> {});
      try (Entry entry = user.open(key('l', i))) {
        pins.add(entry.pin());
      }
    }

    assertThat(user.store.setLimitBytes(16 << 20)).isTrue();
    assertThat(IntStream.range(0, 100_000)).anyMatch(step -> !user.store.maintain(true));
    IntStream.range(0, 20_000).forEach(i -> user.set(key('k', i), 1000));
    pins.forEach(PinnedValue::close);
    user.settle();

    assertThat(user.store.pool().limitBytes()).isEqualTo(16 << 20);
  }

  @Test
  void aShortAppendToALargeValueCopiesOnlyItsRecord() {
    user = new StoreUser(StoreUser.config(16), clock);
    var random = Seeds.random(29);
    byte[] value = new byte[100_000];
    random.nextBytes(value);
    user.set("k", Arrays.copyOf(value, 70_000), Cache.NEVER);
    int copies = 0;

    for (int length = 70_000; length < value.length; length += 10) {
      try (Entry entry = user.open("k")) {
        if (!entry.tryAppend(value, length, 10, new Attributes())) {
          copies++;
          assertThat(entry.put(value, 0, length + 10, new Attributes())).isTrue();
        }
        assertThat(Arrays.equals(StoreUser.valueOf(entry), Arrays.copyOf(value, length + 10)))
            .isTrue();
      }
    }

    assertThat(copies).isBetween(1, 200);
  }

  @Test
  void aScanEndsAndMissesNothingThoughWritersOutrunIt() {
    user = new StoreUser(StoreUser.config(16).withShards(1), clock);
    IntStream.range(0, 3000).forEach(i -> user.set(key('k', i), 1000));
    var seen = new HashSet<String>();
    var all = new KeyRange(StoreUser.key(""), StoreUser.key(""));
    int steps = 0;

    try (Walk walk =
        user.store.walk(
            all, 10_000, (key, item) -> seen.add(new String(key.toBytes(), ISO_8859_1)))) {
      for (; steps < 1000 && walk.step(); steps++) {
        // The same order each time, so that the walk only ever finds the first few in front of it.
        int length = 1001 + steps % 2;
        IntStream.range(0, 3000).forEach(i -> user.set(key('k', i), length));
      }
    }

    assertThat(steps).isLessThan(200);
    assertThat(seen).hasSize(3000);
    assertThat(user.store.shards()[0].items.followers).isEmpty();
  }

  @Test
  void aPrefixSweepEndsThoughWritersOutrunItAndLeavesNoItem() {
    user = new StoreUser(StoreUser.config(8).withShards(1), clock);
    for (int i = 0; i < 3000; i++) {
      user.set(key('k', i), 1000);
      user.set(key('x', i), 1000);
      user.get(key('x', i));
    }
    assertThat(user.store.flushPrefix(StoreUser.key("x"))).isTrue();

    for (int step = 0; step < 2000 && user.figure(Figure.PENDING_PREFIXES) > 0; step++) {
      user.store.maintain(true);
      for (int i = 0; i < 100; i++) {
        user.set(key('k', (37 * step + 29 * i) % 9000), 900 + step % 200);
      }
    }

    assertThat(user.figure(Figure.PENDING_PREFIXES)).isZero();
    assertThat(IntStream.range(0, 3000)).noneMatch(i -> user.has(key('x', i)));
  }
}
