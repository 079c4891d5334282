package dev.brine.server.store.policy;

import java.util.Arrays;

/**
 * Chooses the model to follow. A model's <em>regret</em> is how much more it has lately missed than
 * the best one. Regret is capped, so a model that has long been behind can soon lead.
 *
 * <p>A sampled miss stands for many real ones, or for few if its item is large. The bounds are in
 * sampled misses of the kind that has lately been typical, so they follow a change of sizes.
 */
final class Regrets {
  /** The typical cost is that of about the last fifty gets on which the models differed. */
  private static final double COST_SMOOTHING = 0.02;

  private final ShadowCache[] shadows;
  private final double[] regrets;
  private int followed;
  private double meanSquareCost;

  Regrets(ShadowCache[] shadows) {
    this.shadows = shadows;
    this.regrets = new double[shadows.length];
  }

  ShadowCache followed() {
    return shadows[followed];
  }

  /** Is called before the models see a get. The cost is what a miss stands for, by the goal. */
  void noteGet(int place, long cost) {
    int misses = 0;
    for (ShadowCache shadow : shadows) {
      misses += shadow.holds(place) ? 0 : 1;
    }
    if (misses == 0 || misses == shadows.length) {
      return;
    }
    meanSquareCost += COST_SMOOTHING * ((double) cost * cost - meanSquareCost);
    double typicalCost = Math.sqrt(meanSquareCost);
    double chance = Tuning.SWITCHING_MISSES * typicalCost;
    int best = 0;
    for (int i = 0; i < shadows.length; i++) {
      regrets[i] += shadows[i].holds(place) ? 0 : cost;
      best = regrets[i] < regrets[best] ? i : best;
    }
    double least = regrets[best];
    for (int i = 0; i < shadows.length; i++) {
      boolean isLru = shadows[i].windowShare >= Tuning.LRU_WINDOW_SHARE;
      double most =
          typicalCost * followed().items() * (isLru ? Tuning.MAX_LRU_REGRET : Tuning.MAX_REGRET);
      regrets[i] = Math.min(regrets[i] - least, Math.max(most, chance));
    }
    followed = regrets[followed] >= chance ? best : followed;
  }

  void clear() {
    Arrays.fill(regrets, 0);
    followed = 0;
  }
}
