package dev.brine.server.store.eviction;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CutoffTest {
  private static final int ITEMS = 1000;

  private final Cutoff cutoff = new Cutoff();

  @Test
  void aCutoffThatFewVerdictsSetTooHighSoonGivesWay() {
    judge(5, 10);

    assertThat(rejectionsUntilAdmitted(1)).isLessThan(ITEMS);
  }

  @Test
  void aSettledCutoffOutlastsALongScan() {
    judge(ITEMS, 1);

    assertThat(rejectionsUntilAdmitted(0.7)).isGreaterThan(10 * ITEMS);
  }

  private void judge(int items, double worth) {
    IntStream.range(0, items).forEach(i -> cutoff.keeps(worth, 1.0 / ITEMS));
  }

  private long rejectionsUntilAdmitted(double worth) {
    return IntStream.range(0, 100 * ITEMS)
        .takeWhile(i -> !cutoff.admits(worth, 1.0 / ITEMS, 0))
        .count();
  }
}
