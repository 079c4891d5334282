package dev.brine.server.store.eviction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.brine.server.store.log.Header;
import java.util.Random;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ForecastTest {
  private static final int ITEMS = 50_000;

  private final Forecast forecast = new Forecast();
  private final Forecast.Tally tally = new Forecast.Tally();
  private final Random random = new Random(8);

  private void watch(int rounds, ToDoubleBiFunction<Age, Integer> chanceOfUse) {
    for (int i = 0; i < rounds * ITEMS; i++) {
      Age age = random.nextBoolean() ? Age.IDLE_2 : Age.IDLE_8;
      int count = 1 + random.nextInt(3);
      tally.note(
          age, count, random.nextDouble() < chanceOfUse.applyAsDouble(age, count), 1.0 / ITEMS);
      if (tally.isDue(1)) {
        forecast.learnFrom(tally);
      }
    }
  }

  private double byCount() {
    return forecast.hits(Age.IDLE_2, 3) / forecast.hits(Age.IDLE_2, 1);
  }

  private double byAge() {
    return forecast.hits(Age.IDLE_2, 2) / forecast.hits(Age.IDLE_8, 2);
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
    assertThat(forecast.hits(Age.NEW, 2))
        .isCloseTo(2 * forecast.hits(Age.NEW, 1), withinPercentage(1));

    forecast.forget();
    assertThat(byCount()).isCloseTo(3, withinPercentage(1));
  }

  @Test
  void usesOfKeysWithNoCountLeaveTheOthersAlone() {
    double before = forecast.hits(Age.NEW, 1);
    for (int i = 0; i < ITEMS; i++) {
      tally.note(Age.NEW, i % 100 == 0 ? 1 : 0, random.nextInt(3) == 0, 1.0 / ITEMS);
      if (tally.isDue(1)) {
        forecast.learnFrom(tally);
      }
    }

    assertThat(forecast.hits(Age.NEW, 1)).isCloseTo(before, withinPercentage(1));
  }

  @Test
  void hasAFigureForEveryAgeAndCountAndNoAgeReadsAsDead() {
    for (Age age : Age.values()) {
      assertThat(forecast.hits(age, 0) > 0).isEqualTo(age == Age.IDLE_1);
      IntStream.rangeClosed(1, Rules.MAX_COUNT)
          .forEach(count -> assertThat(forecast.hits(age, count)).isPositive());
      assertThat(Header.isDead(Header.withAge(-1, age.number()))).isFalse();
    }
  }
}
