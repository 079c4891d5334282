package dev.brine.server.store.eviction;

/**
 * The worth that an unused item needs in order to stay. It is a running quantile: each verdict in
 * the main log nudges it, by the item's share of the cache, until a set part of those bytes is
 * kept.
 */
public final class Cutoff {
  private static final double KEPT = 0.72;

  /** By how many powers of e a whole cache of equal verdicts could move it. */
  private static final double GAIN = 6;

  /**
   * Rejections lower it a little, or a main log that nothing enters would never be looked at again.
   */
  private static final double REJECTION_GAIN = 0.03;

  /** Until this share has been judged they do more, as a few verdicts may have set it too high. */
  private static final double SETTLED_SHARE = 0.5;

  private static final double OVERDUE_GAIN = 3;

  private static final double MAX_NUDGE = 0.3;

  /** Below the worth of one hit on the largest item. */
  private static final double LOWEST = 1e-10;

  private double worth;

  /** The share of the cache judged so far. The first verdicts move the cutoff most. */
  private double judged;

  void setTo(Cutoff other) {
    worth = other.worth;
    judged = other.judged;
  }

  /** Starts again from admitting everything, which the main log corrects soonest. */
  public void forget() {
    worth = 0;
    judged = 0;
  }

  /** For the main log's oldest item. */
  public boolean keeps(double itemWorth, double share) {
    worth = worth == 0 ? itemWorth : worth;
    boolean kept = itemWorth > worth;
    double evidence = Math.min(share, 1 / 300.0);
    judged += evidence;
    double nudge = Math.min(MAX_NUDGE, Math.max(GAIN * share, 3 * evidence / judged));
    worth = worth == 0 ? 0 : Math.max(LOWEST, worth * (1 + nudge * (kept ? 1 - KEPT : -KEPT)));
    return kept;
  }

  /** An item had to go though it may have been worth keeping, so too many are being admitted. */
  void noteOverrule(double share) {
    worth *= 1 + Math.min(MAX_NUDGE, 2 * GAIN * share);
  }

  /** For the window's oldest item. The longer that is overdue, the more room the main log has. */
  public boolean admits(double itemWorth, double share, double overdueShare) {
    boolean admitted = itemWorth > worth;
    if (!admitted) {
      double doubt = Math.max(1, SETTLED_SHARE / judged);
      double gain = REJECTION_GAIN * doubt + OVERDUE_GAIN * Math.max(0, overdueShare - 0.05);
      worth *= 1 - Math.min(MAX_NUDGE, share * gain);
    }
    return admitted;
  }
}
