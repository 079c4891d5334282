package dev.brine.loadtest.replay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.store.Goal;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class PolicyTest {
  private static Trace traceOf(List<Integer> keys, boolean sized) {
    Trace trace = new Trace("test", sized);
    keys.forEach(key -> trace.add(key, 1 + key));
    return trace;
  }

  private static long hits(Policy policy, Trace trace, long capacity, int shards, long seed) {
    return Math.round(
        policy.play(trace, capacity, shards, Goal.REQUESTS, seed).requests() * trace.gets() / 100);
  }

  /** Tries every choice of what to keep after every request. A set of keys is a bit mask. */
  private static int mostHits(Trace trace, long capacity) {
    int[] hitsFrom = new int[1 << trace.distinctKeys()];
    for (int position = trace.length() - 1; position >= 0; position--) {
      int[] later = hitsFrom.clone();
      int wanted = 1 << trace.keyAt(position);
      Arrays.setAll(
          hitsFrom,
          held ->
              Integer.bitCount(held & wanted)
                  + IntStream.range(0, later.length)
                      .filter(
                          kept -> (kept & ~(held | wanted)) == 0 && weight(trace, kept) <= capacity)
                      .map(kept -> later[kept])
                      .max()
                      .orElseThrow());
    }
    return hitsFrom[0];
  }

  private static long weight(Trace trace, int keys) {
    return BitSet.valueOf(new long[] {keys}).stream().mapToLong(trace::weightOf).sum();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6})
  void theOptimumAgreesWithAnExhaustiveSearch(int seed) {
    List<Integer> keys = new SplittableRandom(seed).ints(60, 0, 6).boxed().toList();
    try (Trace counted = traceOf(keys, false);
        Trace sized = traceOf(keys, true)) {
      assertThat(Optimum.belady(counted, 1 + seed % 4)).isEqualTo(mostHits(counted, 1 + seed % 4));
      assertThat(Optimum.upperBound(sized, 2L + seed))
          .isBetween((long) mostHits(sized, 2L + seed), 53L);
    }
  }

  @Test
  void lruHasTheTextbookCountOfFaults() {
    try (Trace trace =
        traceOf(List.of(7, 0, 1, 2, 0, 3, 0, 4, 2, 3, 0, 3, 2, 1, 2, 0, 1, 7, 0, 1), false)) {
      assertThat(trace.length() - hits(Policy.LRU, trace, 3, 1, 1)).isEqualTo(12);
    }
  }

  @ParameterizedTest
  @EnumSource(Policy.class)
  void withRoomForEveryKeyOnlyFirstRequestsMiss(Policy policy) {
    try (Trace trace = SyntheticTrace.ZIPF.generate(5000, 1)) {
      assertThat(hits(policy, trace, trace.distinctKeys(), 16, 1))
          .isEqualTo(trace.length() - trace.distinctKeys());
    }
  }

  @ParameterizedTest
  @EnumSource(SyntheticTrace.class)
  void noPolicyBeatsTheOptimum(SyntheticTrace pattern) {
    try (Trace trace = pattern.generate(20_000, 1)) {
      long best = Optimum.belady(trace, 100);
      assertThat(best).isPositive().isLessThan(trace.length() - trace.distinctKeys());
      for (Policy policy : Policy.values()) {
        assertThat(hits(policy, trace, 100, 4, 1)).as(policy.title).isLessThanOrEqualTo(best);
      }
    }
  }

  @ParameterizedTest
  @EnumSource(Policy.class)
  void withSizesTheCapacityCountsBytes(Policy policy) {
    try (Trace trace = new Trace("test", true)) {
      new SplittableRandom(1).ints(3000, 0, 400).forEach(key -> trace.add(key, 80_000));

      // A quarter of the keys fit. Only knowledge of the future can do much better than that.
      assertThat(hits(policy, trace, 8 << 20, 16, 1))
          .isBetween(500L, policy == Policy.OPTIMUM ? 2200L : 900L);
    }
  }

  @Test
  void gdsfGivesUpTheLargeKeyWhereLruGivesUpTheOldest() {
    try (Trace trace = traceOf(List.of(0, 1, 8, 2, 0, 1, 8), true)) {
      assertThat(Policy.GDSF.play(trace, 12, 1, Goal.REQUESTS, 1))
          .isEqualTo(new Hits.Ratios(200.0 / 7, 300.0 / 27));
      assertThat(hits(Policy.LRU, trace, 12, 1, 1)).isZero();
    }
  }

  @ParameterizedTest
  @CsvSource({"0.5,0", "2,0", "1,0.4", "1,-0.5"})
  void withMixedSizesBrineIsCloseToGdsfOnRequestsOrAheadOfLruOnBytes(double spread, double bias) {
    try (Trace plain = SyntheticTrace.ZIPF.generate(150_000, 2);
        Trace trace = new SizeMix(3000, spread, bias).applyTo(plain, 3)) {
      long capacity = Math.max(8 << 20, trace.totalWeight() / 10);

      Hits.Ratios forRequests = Policy.BRINE.play(trace, capacity, 16, Goal.REQUESTS, 1);
      Hits.Ratios forBytes = Policy.BRINE.play(trace, capacity, 16, Goal.BYTES, 1);

      assertThat(forRequests.requests())
          .isGreaterThan(Policy.GDSF.play(trace, capacity, 1, Goal.REQUESTS, 1).requests() - 1)
          .isGreaterThan(forBytes.requests());
      assertThat(forBytes.bytes())
          .isGreaterThan(Policy.LRU.play(trace, capacity, 1, Goal.REQUESTS, 1).bytes());
    }
  }

  @Test
  void aSeedDecidesTheTraceAndBrinesHits() {
    IntFunction<Long> hits =
        seed -> {
          try (Trace trace = SyntheticTrace.CHANGING.generate(20_000, seed)) {
            return hits(Policy.BRINE, trace, 300, 4, 1);
          }
        };

    assertThat(hits.apply(1)).isEqualTo(hits.apply(1)).isNotEqualTo(hits.apply(2));
  }

  @Test
  void nextUsesHoldAcrossTheChunksOfTheSpool() {
    try (Trace trace = SyntheticTrace.LOOP.generate(300_000, 1)) {
      int lap = trace.distinctKeys();

      assertThat(
              IntStream.range(0, trace.length() - lap)
                  .filter(at -> trace.nextUseAfter(at) != at + lap))
          .isEmpty();
      assertThat(trace.nextUseAfter(trace.length() - lap)).isEqualTo(Trace.NEVER_AGAIN);
    }
  }
}
