package dev.brine.server.store.policy;

import static dev.brine.server.store.policy.Tuning.KEPT_SHARE;
import static dev.brine.server.store.policy.Tuning.MAX_NUDGE;
import static dev.brine.server.store.policy.Tuning.THRESHOLD_GAIN;

import dev.brine.server.store.Goal;

/**
 * The verdict on an item that has reached the front of its queue. Each shard and each model has
 * one. A caller counts the key of every item that it finds used.
 */
public final class EvictionRule {
  public enum Verdict {
    EVICT,
    TO_WINDOW,
    TO_MAIN
  }

  private final Goal goal;
  private final HitPredictor predictor;
  private final HitPredictor.Observations observations;
  private int verdicts;

  /**
   * The hit density that an unused item needs in order to stay. It is a running quantile: each
   * verdict in the main queue nudges it. Zero admits everything, until the first such verdict.
   */
  double threshold;

  /** The predictor may be shared with the rules of other parts of the same cache. */
  EvictionRule(Goal goal, HitPredictor predictor, int parts) {
    this.goal = goal;
    this.predictor = predictor;
    this.observations = predictor.new Observations(parts);
  }

  public Verdict judge(Candidate item, double windowShare) {
    if (item.inWindow) {
      // Its key has just been counted, but the sketch may have halved its counts since.
      item.count = Math.max(1, item.count);
    } else {
      observations.add(item);
    }
    if (item.uses > 0) {
      // A value that was written once and read once may never be wanted again. It leaves the
      // window, or it would take the time there from values that are still unread.
      boolean recurs = item.uses > 1 || item.count > 1;
      item.age = Age.USED;
      return item.inWindow && recurs ? Verdict.TO_WINDOW : Verdict.TO_MAIN;
    }
    item.age = ageAfterIdling(item);
    boolean isGivenUp = item.age == Age.ABANDONED || windowShare >= Tuning.LRU_WINDOW_SHARE;
    double density =
        isGivenUp ? 0 : goal.density(predictor.hits(item.age, item.count), item.weight);
    return stays(item, density) ? Verdict.TO_MAIN : Verdict.EVICT;
  }

  private Age ageAfterIdling(Candidate item) {
    if (item.waitedCaches >= Tuning.MAX_IDLE_CACHES) {
      return Age.ABANDONED;
    }
    Age age = item.age;
    if (!item.inWindow || age != Age.NEW) {
      for (int i = 0; i <= item.waitedCaches / Tuning.CACHES_PER_IDLE_ROUND; i++) {
        age = age.afterIdleRound(verdicts++);
      }
    }
    return age;
  }

  private boolean stays(Candidate item, double density) {
    if (density == 0) {
      if (threshold > goal.density(Tuning.NEGLIGIBLE_HITS, item.weight)) {
        nudge(THRESHOLD_GAIN * item.share, -KEPT_SHARE);
      }
      return false;
    } else if (item.inWindow) {
      boolean isAdmitted = density > threshold;
      if (!isAdmitted) {
        double excess = Math.min(item.windowExcess, Tuning.MAX_EXCESS) - Tuning.NORMAL_EXCESS;
        double gain =
            THRESHOLD_GAIN * Math.max(0, excess) + (item.count > 1 ? Tuning.REJECTION_GAIN : 0);
        nudge(gain * item.share, -1);
      }
      return isAdmitted;
    }
    threshold = threshold == 0 ? density : threshold;
    boolean isKept = density > threshold;
    nudge(THRESHOLD_GAIN * item.share, isKept ? 1 - KEPT_SHARE : -KEPT_SHARE);
    return isKept;
  }

  private void nudge(double step, double direction) {
    threshold *= 1 + Math.min(MAX_NUDGE, step) * direction;
  }
}
