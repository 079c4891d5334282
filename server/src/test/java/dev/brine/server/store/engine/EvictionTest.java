package dev.brine.server.store.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.store.Attributes;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.Entry;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.Weigher;
import dev.brine.server.table.TableSummary;
import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.Seeds;
import java.util.LinkedHashMap;
import java.util.Random;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Hit ratios on seeded workloads, beside what LRU gets on the same requests. */
class EvictionTest {
  private static final int ENTRIES = 4000;

  private StoreUser user = userWithSeed(10);
  private final LinkedHashMap<Integer, Boolean> lru = new LinkedHashMap<>(16, 0.75f, true);
  private final Random random = Seeds.random(14);

  private record Ratios(double brine, double lru) {}

  private static final class EntryCount implements Weigher {
    @Override
    public long weightOf(long storedBytes, int items) {
      return items;
    }

    @Override
    public long capacity(long limitBytes) {
      return ENTRIES;
    }
  }

  /** The best possible is 80%, and the window takes a tenth of that. */
  @Test
  void aLoopLargerThanTheCacheStillHits() {
    replay(30_000, i -> i % 5000);
    Ratios ratios = replay(50_000, i -> i % 5000);

    assertThat(ratios.lru).isZero();
    assertThat(ratios.brine).isGreaterThan(0.7);
  }

  @Test
  void aSweepBackAndForthDoesNotChurnTheCache() {
    Ratios ratios = replay(200_000, EvictionTest::sweep);

    assertThat(ratios.brine).isGreaterThan(0.88 * ratios.lru);
  }

  /** The hash seeds decide how soon the window has grown. */
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void aSweepBackAndForthComesToHitLikeLru(int seed) {
    user = userWithSeed(seed);
    replay(160_000, EvictionTest::sweep);
    Ratios ratios = replay(40_000, EvictionTest::sweep);

    assertThat(ratios.brine).isGreaterThan(0.95 * ratios.lru);
  }

  @Test
  void aScanDoesNotDriveOutPopularItems() {
    replay(40_000, i -> random.nextInt(3000));
    replay(20_000, i -> 10_000 + i);
    Ratios ratios = replay(3000, i -> i);

    assertThat(ratios.lru).isZero();
    assertThat(ratios.brine).isGreaterThan(0.95);
  }

  @Test
  void aScanThatTakesALeaseForEachKeyDoesNotDriveThemOutEither() {
    replay(40_000, i -> random.nextInt(3000));
    for (int i = 0; i < 20_000; i++) {
      try (Entry lease = user.open("scanned" + i)) {
        lease.recordMiss();
        assertThat(lease.put(new byte[0], 0, 0, new Attributes())).isTrue();
        lease.recordUse();
      }
      user.set("scanned" + i, 100);
    }

    assertThat(replay(3000, i -> i).brine).isGreaterThan(0.95);
  }

  @Test
  void aNewWorkingSetReplacesAnOldOne() {
    replay(200_000, i -> random.nextInt(4000));
    replay(30_000, i -> 10_000 + random.nextInt(3500));

    assertThat(replay(10_000, i -> 10_000 + random.nextInt(3500)).brine).isGreaterThan(0.95);
  }

  @Test
  void skewedRequestsHitMoreThanWithLru() {
    Ratios ratios = replay(300_000, i -> (int) Math.pow(200_000, random.nextDouble()));

    assertThat(ratios.brine).isGreaterThan(ratios.lru + 0.03);
  }

  /** The best possible is 3%. Chance in the sketch lets a few newcomers displace items. */
  @Test
  void aLoopOfThirtyCachesStillHits() {
    replay(30 * ENTRIES, i -> i);

    assertThat(replay(90 * ENTRIES, i -> i % (30 * ENTRIES)).brine).isGreaterThan(0.01);
  }

  @Test
  void aPopularItemGoesInTheEndThoughNothingElseIsEverRead() {
    replay(100_000, i -> random.nextInt(ENTRIES / 2));
    replay(100_000, i -> i % 2 == 0 ? random.nextInt(ENTRIES / 2) : 10_000 + i);

    IntStream.range(0, 130 * ENTRIES).forEach(i -> user.set("flood" + i, 100));

    // The later ages are reached by chance, so a few may be slow to go.
    assertThat(IntStream.range(0, ENTRIES / 2).filter(i -> user.has("k" + i))).hasSizeLessThan(20);
  }

  /** A deploy changes every key's prefix. */
  @Test
  void afterAllKeysChangeItSoonHitsAsLruDoesAndThenMoreOften() {
    IntUnaryOperator skewed = i -> (int) Math.pow(200_000, random.nextDouble());
    IntUnaryOperator renamed = i -> -skewed.applyAsInt(i);
    replay(200_000, skewed);

    replay(4 * ENTRIES, renamed);
    Ratios soon = replay(4 * ENTRIES, renamed);
    replay(40 * ENTRIES, renamed);
    Ratios later = replay(20 * ENTRIES, renamed);

    assertThat(soon.brine).isGreaterThan(soon.lru - 0.02);
    assertThat(later.brine).isGreaterThan(later.lru + 0.03);
  }

  /** So many of every ten writes are read once, after this share of a cache of writes. */
  @ParameterizedTest
  @CsvSource({"10, 0.15", "10, 0.4", "10, 0.85", "6, 0.3", "8, 0.6"})
  void valuesThatAreReadOnceLongAfterTheirPromiseAreFound(int tenths, double delay) {
    IntUnaryOperator skewed = i -> (int) Math.pow(200_000, random.nextDouble());
    replay(100_000, skewed);
    int lag = (int) (delay * ENTRIES * tenths / 10);
    int found = 0;
    for (int i = 0, writes = 0; i < 8 * ENTRIES; writes++) {
      if (writes % 10 < tenths) {
        user.set("job" + i, 100);
        found += user.get("job" + (i - lag)) != null && i >= 4 * ENTRIES ? 1 : 0;
        i++;
      } else {
        while (replay(1, skewed).brine > 0) {}
      }
    }

    assertThat(found).isGreaterThan((int) (0.98 * 4 * ENTRIES));
  }

  @Test
  void aFloodOfNewKeysIsHardlyCopiedAndRaisesNoAlarm() {
    var flooded = new StoreUser(StoreUser.config(8), new FakeClock());
    IntStream.range(0, 500_000).forEach(i -> flooded.set("key:" + i, 100));

    assertThat(flooded.figure(CacheStats.Figure.ITEMS_MOVED)).isLessThan(50_000);
    assertThat(TableSummary.of(flooded.store.indexStats()).reseeds()).isZero();
  }

  private static int sweep(int i) {
    return i / 10_000 % 2 == 0 ? i % 10_000 : 9999 - i % 10_000;
  }

  private static StoreUser userWithSeed(int seed) {
    StoreConfig config = StoreUser.config(64).withWeigher(new EntryCount());
    return new StoreUser(
        config.withHashing(config.table(), config.hash(), Seeds.random(seed)), new FakeClock());
  }

  private Ratios replay(int requests, IntUnaryOperator keyAt) {
    double hits = 0;
    double lruHits = 0;
    for (int i = 0; i < requests; i++) {
      int key = keyAt.applyAsInt(i);
      if (user.get("k" + key) != null) {
        hits++;
      } else {
        user.set("k" + key, 100);
      }
      lruHits += lru.put(key, true) != null ? 1 : 0;
      if (lru.size() > ENTRIES) {
        lru.remove(lru.keySet().iterator().next());
      }
    }
    assertThat(user.figure(CacheStats.Figure.ITEMS)).isLessThanOrEqualTo(ENTRIES);
    return new Ratios(hits / requests, lruHits / requests);
  }
}
