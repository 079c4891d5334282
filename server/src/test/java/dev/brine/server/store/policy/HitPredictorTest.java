package dev.brine.server.store.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.brine.server.store.log.Header;
import dev.brine.server.testing.Seeds;
import java.util.Random;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HitPredictorTest {
  private static final int ITEMS = 50_000;

  private final HitPredictor predictor = new HitPredictor();
  private final HitPredictor.Observations observations = predictor.new Observations(1);
  private final Candidate item = new Candidate();
  private final Random random = Seeds.random(8);

  private void watch(int rounds, ToDoubleBiFunction<Age, Integer> chanceOfUse) {
    for (int i = 0; i < rounds * ITEMS; i++) {
      Age age = random.nextBoolean() ? Age.IDLE_2 : Age.IDLE_8;
      int count = 1 + random.nextInt(3);
      observe(age, count, random.nextDouble() < chanceOfUse.applyAsDouble(age, count));
    }
  }

  private void observe(Age age, int count, boolean wasUsed) {
    item.age = age;
    item.count = count;
    item.uses = wasUsed ? 1 : 0;
    item.share = 1.0 / ITEMS;
    observations.add(item);
  }

  private double byCount() {
    return predictor.hits(Age.IDLE_2, 3) / predictor.hits(Age.IDLE_2, 1);
  }

  private double byAge() {
    return predictor.hits(Age.IDLE_2, 2) / predictor.hits(Age.IDLE_8, 2);
  }

  @Test
  void followsALoadThatTurnsFromFrequencyToRecency() {
    watch(3, (age, count) -> 0.1 * count);
    assertThat(byCount()).isCloseTo(3, withinPercentage(15));
    assertThat(byAge()).isCloseTo(1, withinPercentage(15));

    watch(6, (age, count) -> age == Age.IDLE_2 ? 0.5 : 0.1);
    assertThat(byCount()).isCloseTo(1, withinPercentage(15));
    assertThat(byAge()).isCloseTo(5, withinPercentage(15));
  }

  @Test
  void goesByCountsWhereItHasSeenNoUse() {
    watch(2, (age, count) -> 0);
    assertThat(byCount()).isCloseTo(3, withinPercentage(1));

    watch(2, (age, count) -> 0.3);
    assertThat(predictor.hits(Age.NEW, 2))
        .isCloseTo(2 * predictor.hits(Age.NEW, 1), withinPercentage(1));

    predictor.forget();
    assertThat(byCount()).isCloseTo(3, withinPercentage(1));
  }

  @Test
  void usesOfKeysWithNoCountLeaveTheOthersAlone() {
    double before = predictor.hits(Age.NEW, 1);
    for (int i = 0; i < ITEMS; i++) {
      observe(Age.NEW, i % 100 == 0 ? 1 : 0, random.nextInt(3) == 0);
    }

    assertThat(predictor.hits(Age.NEW, 1)).isCloseTo(before, withinPercentage(1));
  }

  @Test
  void hasAFigureForEveryAgeAndCountAndNoStoredAgeReadsAsDead() {
    for (Age age : Age.values()) {
      assertThat(predictor.hits(age, 0) > 0).isEqualTo(age == Age.IDLE_1);
      IntStream.rangeClosed(1, Tuning.MAX_COUNT)
          .forEach(count -> assertThat(predictor.hits(age, count)).isPositive());
      assertThat(Header.isDead(Header.withAge(-1, age.number()))).isEqualTo(age == Age.ABANDONED);
    }
  }
}
