package dev.brine.server.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.brine.server.hash.HashFamily;
import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.testing.KeySet;
import dev.brine.server.testing.Seeds;
import java.util.IdentityHashMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Counts the probes of the production tables, and holds them against the textbook. */
class ProbeTheoryTest {
  private static final PagePool POOL = new PagePool(64 << 20);

  static double absent(TableKind kind, double a) {
    return switch (kind) {
      case CHAINING -> a;
      case LINEAR -> (1 + 1 / ((1 - a) * (1 - a))) / 2;
      case QUADRATIC -> 1 / (1 - a) - a - Math.log(1 - a);
      case DOUBLE -> 1 / (1 - a);
    };
  }

  static double present(TableKind kind, double a) {
    return switch (kind) {
      case CHAINING -> 1 + a / 2;
      case LINEAR -> (1 + 1 / (1 - a)) / 2;
      case QUADRATIC -> 1 - Math.log(1 - a) - a / 2;
      case DOUBLE -> -Math.log(1 - a) / a;
    };
  }

  static Stream<Arguments> loads() {
    return Stream.of(TableKind.values())
        .flatMap(kind -> Stream.of(0.5, 0.75, 0.9).map(load -> Arguments.of(kind, load)));
  }

  @ParameterizedTest
  @MethodSource("loads")
  void probesMatchTheFormulas(TableKind kind, double load) {
    int slots = 1 << 17;
    int count = (int) (load * slots);
    var keys = KeyList.numbered();
    var random = Seeds.splittable(6);
    double present = 0;
    double absent = 0;
    for (HashFamily family : HashFamily.values()) {
      HashFunction function = family.draw(random);
      Table table = keys.fill(kind.create(POOL, slots), function, count);
      present += keys.meanProbes(table, function, 0, count) / HashFamily.values().length;
      absent +=
          keys.meanProbes(table, function, count, count + 50_000) / HashFamily.values().length;
      table.release();
    }

    int percent = kind == TableKind.QUADRATIC || (kind == TableKind.LINEAR && load == 0.9) ? 10 : 5;
    assertThat(present).isCloseTo(present(kind, load), withinPercentage(percent));
    assertThat(absent).isCloseTo(absent(kind, load), withinPercentage(percent));
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.5, 0.75, 0.9})
  void chainLengthsArePoisson(double load) {
    int slots = 1 << 17;
    HashFunction function = HashFamily.MULTILINEAR.draw(Seeds.splittable(7));
    Table table =
        KeyList.numbered()
            .fill(TableKind.CHAINING.create(POOL, slots), function, (int) (load * slots));
    int[] chains = new int[6];
    for (int slot = 0; slot < slots; slot++) {
      var probes = new IntSummaryStatistics();
      table.measureProbes(slot, probes);
      chains[(int) Math.min(probes.getCount(), 5)]++;
    }
    table.release();

    double chiSquared = 0;
    double expected = slots * Math.exp(-load);
    double rest = slots;
    for (int length = 0; length <= 5; length++) {
      double cell = length == 5 ? rest : expected;
      chiSquared += Math.pow(chains[length] - cell, 2) / cell;
      rest -= expected;
      expected *= load / (length + 1);
    }
    // The 99.9th percentile with five degrees of freedom.
    assertThat(chiSquared).isLessThan(20.5);
  }

  @ParameterizedTest
  @EnumSource(KeySet.class)
  void chosenKeysAreOrdinaryUnderEverySeed(KeySet set) {
    int count = 2048;
    List<Key> chosen = set.keys(2 * count).stream().map(Key::of).toList();
    var keys = new KeyList(chosen::get);
    for (HashFamily family : HashFamily.values()) {
      for (int seed = 0; seed < 100; seed++) {
        HashFunction drawn = family.draw(Seeds.splittable(seed));
        var hashes = new IdentityHashMap<Key, Integer>();
        chosen.forEach(key -> hashes.put(key, drawn.hash(key)));
        HashFunction function = hashes::get;
        for (TableKind kind : TableKind.values()) {
          Table table = keys.fill(kind.create(POOL, 2 * count), function, count);
          assertThat(table.longestProbe()).isLessThan(table.probesBeyondChance());
          assertThat(keys.meanProbes(table, function, 0, count))
              .isLessThan(1.2 * present(kind, 0.5));
          assertThat(keys.meanProbes(table, function, count, 2 * count))
              .isLessThan(1.25 * absent(kind, 0.5));
          table.release();
        }
        int[] shards = new int[8];
        hashes.values().forEach(hash -> shards[HashFunction.reduce(hash, 8)]++);
        // Five standard deviations around 512.
        assertThat(IntStream.of(shards)).allMatch(items -> Math.abs(items - 512) < 106);
      }
    }
  }
}
