package dev.brine.server.store.policy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.store.Goal;
import dev.brine.server.store.policy.EvictionRule.Verdict;
import dev.brine.server.testing.Seeds;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EvictionRuleTest {
  private static final int ITEMS = 1000;

  private final Random random = Seeds.random(29);
  private final Candidate item = new Candidate();
  private EvictionRule rule = new EvictionRule(Goal.REQUESTS, new HitPredictor(), 1);
  private double windowShare = 0.1;

  private Verdict judge(boolean inWindow, int uses, int count, long weight) {
    item.inWindow = inWindow;
    item.uses = uses;
    item.age = Age.NEW;
    item.count = count;
    item.weight = weight;
    item.share = 1.0 / ITEMS;
    return rule.judge(item, windowShare);
  }

  /** Judges a round of unused items of 100 to 1,100 bytes, and returns the share that stays. */
  private double turnMainQueue() {
    return IntStream.range(0, ITEMS)
            .filter(i -> judge(false, 0, 1, 100 + random.nextInt(1000)) == Verdict.TO_MAIN)
            .count()
        / (double) ITEMS;
  }

  @Test
  void theThresholdSettlesWhereTheLeastDenseQuarterGoes() {
    turnMainQueue();

    assertThat(turnMainQueue()).isBetween(0.7, 0.8);
    assertThat(judge(true, 0, 1, 100)).isEqualTo(Verdict.TO_MAIN);
    assertThat(judge(true, 0, 1, 2000)).isEqualTo(Verdict.EVICT);
    assertThat(judge(true, 0, 15, 2000)).isEqualTo(Verdict.TO_MAIN);
  }

  @Test
  void forBytesTheSizeDoesNotCount() {
    rule = new EvictionRule(Goal.BYTES, new HitPredictor(), 1);
    turnMainQueue();

    assertThat(judge(true, 0, 1, 1)).isEqualTo(Verdict.EVICT);
    assertThat(judge(true, 0, 3, 1_000_000)).isEqualTo(Verdict.TO_MAIN);
  }

  @Test
  void aScanLeavesTheThresholdAloneButKeysThatKeepComingBackLowerIt() {
    turnMainQueue();

    assertThat(IntStream.range(0, 30 * ITEMS))
        .allMatch(i -> judge(true, 0, 1, 3000) == Verdict.EVICT);
    assertThat(IntStream.range(0, 30 * ITEMS))
        .anyMatch(i -> judge(true, 0, 2, 6000) == Verdict.TO_MAIN);
  }

  @Test
  void aValueThatWasReadOnceLeavesTheWindowAndOneThatRecursStays() {
    assertThat(judge(true, 1, 1, 100)).isEqualTo(Verdict.TO_MAIN);
    assertThat(judge(true, 2, 1, 100)).isEqualTo(Verdict.TO_WINDOW);
    assertThat(judge(true, 1, 2, 100)).isEqualTo(Verdict.TO_WINDOW);
  }

  @Test
  void withTheLongestWindowEveryUnusedItemGoes() {
    windowShare = 0.95;

    assertThat(judge(true, 0, 15, 1)).isEqualTo(Verdict.EVICT);
    assertThat(judge(false, 0, 15, 1)).isEqualTo(Verdict.EVICT);
  }

  @Test
  void theSmallestItemWithTheHighestCountGoesOnceItHasLongBeenIdle() {
    var idle = new Candidate();
    idle.count = Tuning.MAX_COUNT;
    idle.weight = 1;
    turnMainQueue();
    int rounds = 1;
    while (rule.judge(idle, windowShare) != Verdict.EVICT && rounds < 1000) {
      rounds++;
    }

    assertThat(rounds).isBetween(5, 300);
  }
}
