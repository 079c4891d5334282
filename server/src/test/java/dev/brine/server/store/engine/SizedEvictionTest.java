package dev.brine.server.store.engine;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.store.CacheStats.Figure;
import dev.brine.server.store.Entry;
import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.Seeds;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Eviction where items differ in size, or are few. */
class SizedEvictionTest {
  private final FakeClock clock = new FakeClock();
  private final Random random = Seeds.random(25);
  private StoreUser user = new StoreUser(StoreUser.config(16), clock);

  @CanIgnoreReturnValue
  private boolean hits(String key, int length) {
    try (Entry entry = user.open(key)) {
      if (entry.exists()) {
        entry.recordUse();
        return true;
      }
      entry.recordMiss();
    }
    if (length < 20_000) {
      user.set(key, length);
    } else {
      user.upload(key, length, space -> {});
    }
    return false;
  }

  private int[] logNormalSizes(int keys, int median) {
    return IntStream.range(0, keys)
        .map(i -> (int) Math.min(900_000, median * Math.exp(1.5 * random.nextGaussian())))
        .toArray();
  }

  private double hitRatio(int requests, IntPredicate request) {
    return IntStream.range(0, requests).filter(request).count() / (double) requests;
  }

  @Test
  void aLargeItemThatIsPopularStays() {
    hits("large", 1_000_000);
    for (int i = 0; i < 600_000; i++) {
      hits("k" + (int) Math.pow(2_000_000, random.nextDouble()), 100);
      if (i % 100 == 0) {
        assertThat(hits("large", 1_000_000)).as("at %d", i).isTrue();
      }
    }
    assertThat(user.figure(Figure.EVICTIONS)).isGreaterThan(50_000);
  }

  @Test
  void smallItemsThatHaveGoneColdLeave() {
    IntStream.range(0, 400_000).forEach(i -> hits("small" + i % 100_000, 100));

    hitRatio(20_000, i -> hits("large" + random.nextInt(400), 50_000));

    assertThat(hitRatio(100_000, i -> user.has("small" + i))).isLessThan(0.05);
    assertThat(hitRatio(2000, i -> hits("large" + random.nextInt(400), 50_000))).isGreaterThan(0.7);
  }

  @Test
  void largerValuesDisplaceSmallOnesThatNobodyReadsWithinThreePasses() {
    IntStream.range(0, 200_000).forEach(i -> user.set("small" + i, 100));

    hitRatio(3 * 2000, i -> hits("large" + i % 2000, 4000));

    assertThat(hitRatio(2000, i -> hits("large" + i, 4000))).isGreaterThan(0.95);
  }

  /** By their number alone, the large values would be too few to be sampled. */
  @Test
  void aFewLargeValuesDisplaceAGreatManySmallOnesThatWerePopular() {
    hitRatio(800_000, i -> hits("small" + (int) Math.pow(2_000_000, random.nextDouble()), 100));

    hitRatio(15 * 100, i -> hits("large" + i % 100, 100_000));

    assertThat(hitRatio(100, i -> hits("large" + i, 100_000))).isGreaterThan(0.95);
  }

  @Test
  void aNewWorkingSetSoonHitsNearlyAsOftenAsTheOldOneDid() {
    int[] sizes = logNormalSizes(40_000, 1000);
    double[] ratios = new double[3];
    for (int set = 0; set < ratios.length; set++) {
      String prefix = set + ":";
      IntPredicate skewed =
          i -> {
            int key = (int) Math.pow(sizes.length, random.nextDouble());
            return hits(prefix + key, sizes[key]);
          };
      hitRatio(50_000, skewed);
      ratios[set] = hitRatio(30_000, skewed);
    }

    assertThat(ratios[2]).isGreaterThan(ratios[0] - 0.05);
  }

  /** As in a feed, a key is wanted less the older it is, however often it was asked for before. */
  @Test
  void whenTheNewestKeysAreHottestTheOldMakeWayWhateverTheirCounts() {
    int[] sizes = logNormalSizes(60_000, 2000);
    IntPredicate latest =
        i -> {
          int key = Math.floorMod(i / 6 - (int) (2000 * random.nextExponential()), sizes.length);
          return hits("k" + key, sizes[key]);
        };

    hitRatio(100_000, latest);

    assertThat(hitRatio(100_000, i -> latest.test(100_000 + i))).isGreaterThan(0.68);
  }

  /** The cache holds a twentieth of the bytes, and LRU would hit as often. */
  @Test
  void aSweepBackAndForthKeepsTheSmallItems() {
    int[] sizes = logNormalSizes(15_000, 7000);
    IntPredicate sweep =
        i -> {
          int key =
              i / sizes.length % 2 == 0 ? i % sizes.length : sizes.length - 1 - i % sizes.length;
          return hits("k" + key, sizes[key]);
        };

    hitRatio(6 * sizes.length, sweep);

    assertThat(hitRatio(4 * sizes.length, sweep)).isGreaterThan(0.15);
  }

  /** The fresh tenth of the cache never hits in a loop. The rest should nearly always. */
  @ParameterizedTest
  @CsvSource({"1,0.9", "16,0.9", "64,0.88"})
  void twoHundredLargeItemsDoNotSufferFromTheirShards(int shards, double shareOfBest) {
    user = new StoreUser(StoreUser.config(32).withShards(shards), clock);

    hitRatio(2500, i -> hits("k" + i % 250, 155_000));
    double loop = hitRatio(10_000, i -> hits("k" + i % 250, 155_000));

    assertThat(loop).isGreaterThan(0.9 * shareOfBest * user.figure(Figure.ITEMS) / 250);
  }

  @Test
  void copyingIsBoundedThoughEveryItemIsInUse() {
    for (int i = 0; i < 60_000; i++) {
      hits("new" + i, 1000);
      for (int reads = 0; reads < 10; reads++) {
        String key = "new" + Math.max(0, i - random.nextInt(20_000));
        if (user.has(key)) {
          hits(key, 1000);
        }
      }
    }
    assertThat(user.figure(Figure.ITEMS_MOVED)).isLessThan(8 * user.figure(Figure.ITEMS_STORED));
  }
}
