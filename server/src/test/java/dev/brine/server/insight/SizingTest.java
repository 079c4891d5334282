package dev.brine.server.insight;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.Totals;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Cache;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Reading;
import dev.brine.server.store.engine.ShardedStore;
import dev.brine.server.store.engine.StoreUser;
import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.Seeds;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class SizingTest {
  private static final int KEYS = 40_000;
  private static final byte[] VALUE = new byte[1 << 20];

  /** An application in front of a store: it gets, and sets what it misses. */
  private static final class Application {
    final FakeClock clock = new FakeClock();
    final Totals totals = new Totals();
    final Counters counters = totals.newCounters();
    final ShardedStore store;
    final Insight insight;
    final Accessor accessor;
    int ttlSeconds;
    long earlierHits;
    long earlierMisses;

    Application(int mebibytes) {
      store = new ShardedStore(StoreUser.config(mebibytes), clock);
      insight = new Insight(store, totals, clock, ':', true);
      accessor = store.newAccessor();
    }

    void load(String key) {
      accessor.key(0).load(StoreUser.key(key));
      accessor.prepare(1, clock.millis());
    }

    void request(int key, int size) {
      if (!get(key)) {
        set(key, size);
      }
    }

    @CanIgnoreReturnValue
    boolean get(int key) {
      load("k" + key % 10 + ":" + key);
      try (Reading item = accessor.read(0)) {
        counters.increment(item.exists() ? Counter.GET_HITS : Counter.GET_MISSES);
        if (item.exists()) {
          item.recordUse();
        } else {
          item.recordMiss();
        }
        return item.exists();
      }
    }

    void set(int key, int size) {
      load("k" + key % 10 + ":" + key);
      try (Entry entry = accessor.open(0)) {
        long expiry = ttlSeconds == 0 ? Cache.NEVER : clock.millis() + 1000L * ttlSeconds;
        entry.put(VALUE, 0, size, new Attributes().ofNewItem(0, expiry));
      }
    }

    void delete(int key) {
      load("k" + key % 10 + ":" + key);
      try (Entry entry = accessor.open(0)) {
        entry.remove();
      }
    }

    double predictedAt(double factor) {
      return insight.curve().points().get(Sizing.FACTORS.indexOf(factor)).hitRatio();
    }

    void startCounting() {
      insight.onReset();
      earlierHits = counters.hits();
      earlierMisses = counters.misses();
    }

    double measured() {
      double hits = (double) counters.hits() - earlierHits;
      return hits / (hits + counters.misses() - earlierMisses);
    }
  }

  enum Disturbance {
    NONE,
    EXPIRY,
    DELETES,
    PREFIX_FLUSHES,
    FLUSHES
  }

  private static Application play(int mebibytes, Disturbance disturbance) {
    var application = new Application(mebibytes);
    var random = Seeds.random(7);
    int[] sizes =
        IntStream.range(0, KEYS)
            .map(key -> (int) (2000 * Math.exp(random.nextGaussian())))
            .toArray();
    application.ttlSeconds = disturbance == Disturbance.EXPIRY ? 3 : 0;
    for (int i = 1; i <= 120_000; i++) {
      int key = (int) (KEYS * Math.pow(random.nextDouble(), 3));
      application.request(key, sizes[key]);
      if (i % 10 == 0) {
        application.clock.advanceSeconds(0.001);
      }
      if (disturbance == Disturbance.DELETES && random.nextInt(3) == 0) {
        application.delete(key);
      } else if (disturbance == Disturbance.PREFIX_FLUSHES && i % 3000 == 0) {
        Key prefix = StoreUser.key("k" + random.nextInt(10));
        application.store.flushPrefix(prefix);
        application.insight.onFlush(prefix, 0);
      } else if (disturbance == Disturbance.FLUSHES && i % 25_000 == 0) {
        application.store.flushAt(0);
        application.insight.onFlush(new Key(), 0);
      }
    }
    return application;
  }

  @ParameterizedTest
  @EnumSource
  void predictsRealCachesOfOtherSizes(Disturbance disturbance) {
    Application watched = play(24, disturbance);

    assertThat(watched.insight.curve().samplingRate()).isLessThan(1);
    assertThat(watched.predictedAt(1)).isCloseTo(watched.measured(), within(0.001));
    for (double factor : new double[] {0.5, 2, 4}) {
      assertThat(watched.predictedAt(factor))
          .as("at %s", factor)
          .isCloseTo(play((int) (24 * factor), disturbance).measured(), within(0.03));
    }
  }

  /** Values are read once, after 11 MiB of them. Between them may come look-aside reads. */
  private static Application playLateReads(int mebibytes, int lookAsideReads) {
    var application = new Application(mebibytes);
    var random = Seeds.random(7);
    for (int i = 0; i < 240_000; i++) {
      application.set(KEYS + i, 2000);
      application.get(KEYS + i - 5500);
      for (int read = 0; read < lookAsideReads; read++) {
        application.request((int) Math.pow(KEYS, random.nextDouble()), 500);
      }
      application.clock.advanceSeconds(0.002);
      if (i == 120_000) {
        application.startCounting();
      }
    }
    return application;
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void predictsValuesThatAreWrittenAndReadLater(int lookAsideReads) {
    Application tooSmall = playLateReads(10, lookAsideReads);
    Application enough = playLateReads(20, lookAsideReads);

    assertThat(enough.measured()).isGreaterThan(tooSmall.measured() + 0.3);
    // A cache that is too small for the delay finds some values by chance, and its model others.
    assertThat(tooSmall.predictedAt(2)).isCloseTo(enough.measured(), within(0.15));
    assertThat(enough.predictedAt(0.5)).isCloseTo(tooSmall.measured(), within(0.15));
    assertThat(enough.predictedAt(2))
        .isCloseTo(playLateReads(40, lookAsideReads).measured(), within(0.03));
  }

  @Test
  void aFloodThinsTheSampleAndCalmRestoresIt() {
    var application = new Application(16);
    IntStream.range(0, 1_500_000).forEach(i -> application.request(i % 50, 10));
    assertThat(application.insight.curve().samplingRate()).isLessThanOrEqualTo(1 / 32.0);

    application.clock.advanceSeconds(3600);
    assertThat(application.insight.curve().status()).isEqualTo(Curve.Status.TOO_LITTLE_TRAFFIC);
    IntStream.range(0, 2000).forEach(i -> application.request(i % 50, 10));

    assertThat(application.insight.curve().samplingRate()).isOne();
    assertThat(application.insight.curve().advice()).startsWith("4 MiB would do");
  }

  @Test
  void pausesEarnNoLargerSampleButSlowTrafficIsWatchedWhole() {
    var bursty = new Application(16);
    var slow = new Application(16);
    for (int i = 0; i < 600_000; i++) {
      bursty.request(i % 50, 10);
      bursty.clock.advanceSeconds(i % 1000 == 0 ? 1 : 0);
      slow.request(i % 50, 10);
      slow.clock.advanceSeconds(0.001);
    }

    assertThat(bursty.insight.curve().samplingRate()).isLessThan(1);
    assertThat(slow.insight.curve().samplingRate()).isOne();
  }

  @Test
  void itsMemoryComesOutOfTheLimitAtTheFirstWrite() {
    var application = new Application(64);
    long free = application.store.stats().get(CacheStats.Figure.FREE_BYTES);

    application.request(1, 10);

    assertThat(free - application.store.stats().get(CacheStats.Figure.FREE_BYTES))
        .isGreaterThanOrEqualTo(application.insight.curve().memoryBytes())
        .isGreaterThan(1 << 20);
  }

  @Test
  void advisesTheSmallestStepThatPays() {
    Function<double[], String> advice =
        ratios ->
            new Curve(
                    Curve.Status.OK,
                    IntStream.range(0, 6)
                        .mapToObj(
                            i -> new Curve.Point(Sizing.FACTORS.get(i), 16L << 20 << i, ratios[i]))
                        .toList(),
                    0,
                    0,
                    0,
                    1,
                    0)
                .advice();

    assertThat(advice.apply(new double[] {0.3, 0.5, 0.7, 0.71, 0.8, 0.9}))
        .isEqualTo("With 256 MiB, the hit ratio would rise from 70.0% to about 80.0%.");
    assertThat(advice.apply(new double[] {0.3, 0.699, 0.7, 0.7, 0.7, 0.71}))
        .startsWith("32 MiB would do");
    assertThat(advice.apply(new double[] {0.3, 0.5, 0.7, 0.7, 0.7, 0.71}))
        .startsWith("The size is about right");
  }
}
