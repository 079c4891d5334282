package dev.brine.server.store.engine;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.hash.HashFamily;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.Slabs;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.table.TableKind;
import dev.brine.server.testing.Seeds;
import java.util.SplittableRandom;
import java.util.function.ToIntFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The store under the sizes that fit its pages worst, and under a system that refuses memory. */
class SimulationTest {
  private static final int TINY_LIMIT_BYTES = 1 << 20;

  private static StoreConfig config(long limitBytes, int shards) {
    return StoreConfig.of(limitBytes, 1)
        .withShards(shards)
        .withHashing(StoreConfig.DEFAULT_TABLE, StoreConfig.DEFAULT_HASH, Seeds.random(shards));
  }

  @ParameterizedTest
  @ValueSource(
      ints = {
        PAGE_BYTES / 4,
        PAGE_BYTES / 3,
        PAGE_BYTES / 2,
        PAGE_BYTES,
        2 * PAGE_BYTES,
        3 * PAGE_BYTES
      })
  void everyRecordSizeNearAFractionOrMultipleOfAPage(int middle) {
    for (int bytes = middle - 8; bytes <= middle + 8; bytes++) {
      int length = bytes - Simulation.OVERHEAD_BYTES;
      int keys = 2 * TINY_LIMIT_BYTES / bytes;
      run(config(TINY_LIMIT_BYTES, 1 + bytes % 3), bytes, keys, random -> length);
      // Small records among them shift where the large ones straddle.
      run(
          config(TINY_LIMIT_BYTES, 1).withEviction(bytes % 2 == 0),
          bytes,
          4 * keys,
          random -> random.nextBoolean() ? length : 100);
    }
  }

  @ParameterizedTest
  @EnumSource(TableKind.class)
  void randomMixes(TableKind table) {
    for (int seed = 0; seed < 12; seed++) {
      int largest = 64 << seed;
      var config =
          config(TINY_LIMIT_BYTES, 1 + seed % 4)
              .withHashing(table, HashFamily.MULTILINEAR, Seeds.random(seed))
              .withEviction(seed % 3 > 0)
              .withOrderedIndex(seed % 2 == 0);
      run(
          config,
          seed,
          40 + 12 * TINY_LIMIT_BYTES / largest,
          random -> random.nextInt(1 + (largest >> random.nextInt(4))));
    }
  }

  private static void run(
      StoreConfig config, int seed, int keys, ToIntFunction<SplittableRandom> lengths) {
    var simulation = new Simulation(config, new PagePool(config.limitBytes()), seed, keys, lengths);
    simulation.run(Math.min(3000 + 2 * keys, 60_000));

    assertThat(config.evicts() ? simulation.refusedWrites : 0).isZero();
    assertThat(simulation.user.store.pool().freePages()).isGreaterThan(-12);
    simulation.checkAll();
  }

  @ParameterizedTest
  @CsvSource({"LINEAR,true,false,1", "CHAINING,true,true,3", "QUADRATIC,false,true,40"})
  void eachPageIsRefusedInTurn(TableKind table, boolean evicts, boolean ordered, int inARow) {
    var config = config(TINY_LIMIT_BYTES / 3, 1).withEviction(evicts).withOrderedIndex(ordered);
    var pool = new StingyPool(config.limitBytes());
    long turn = 0;
    int refusedWrites = 0;
    for (boolean reached = true; reached; turn++) {
      pool.refusedFrom = Long.MAX_VALUE;
      var seeded = config.withHashing(table, HashFamily.MULTILINEAR, Seeds.random(3));
      var simulation =
          new Simulation(
              seeded,
              pool,
              5,
              6000,
              random -> random.nextInt(random.nextInt(150) == 0 ? 30_000 : 200));
      pool.refusedFrom = pool.asked + turn;
      pool.refusedUntil = pool.refusedFrom + inARow;

      simulation.run(5000);

      reached = pool.asked > pool.refusedFrom;
      refusedWrites += simulation.refusedWrites;
      simulation.checkAll();
      // The next store has the same slab.
      simulation.user.store.shards()[0].index.table().release();
    }
    assertThat(turn).isGreaterThan(50);
    assertThat(refusedWrites > 0).as("a single refusal is made up for").isEqualTo(inARow > 1);
  }

  @Test
  void largeValuesAmongSmallOnesSurviveCompaction() {
    run(
        config(8 << 20, 2).withOrderedIndex(true),
        1,
        20_000,
        random ->
            random.nextInt(
                random.nextInt(60) == 0 ? 600_000 : random.nextInt(9) == 0 ? 40_000 : 2000));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void aRefusedSlabLowersTheLimitAndTheCacheEvicts(int slabs) {
    var pool = new StingyPool(1L << 30);
    pool.slabsLeft = slabs;
    var simulation =
        new Simulation(
            config(1L << 30, 4), pool, slabs, 4000, random -> 12_000 * random.nextInt(1, 4));

    simulation.run(12_000);

    assertThat(simulation.refusedWrites).isZero();
    assertThat(pool.slabRefusals).isEqualTo(1);
    assertThat(simulation.user.figure(CacheStats.Figure.LIMIT_BYTES))
        .isEqualTo((long) slabs * Slabs.SLAB_BYTES);
    assertThat(simulation.user.figure(CacheStats.Figure.EVICTIONS)).isPositive();

    pool.slabsLeft = 1;
    assertThat(simulation.user.store.setLimitBytes(1L << 30)).isTrue();
    simulation.run(6000);
    assertThat(simulation.user.figure(CacheStats.Figure.LIMIT_BYTES))
        .isEqualTo((slabs + 1L) * Slabs.SLAB_BYTES);
    simulation.checkAll();
  }
}
