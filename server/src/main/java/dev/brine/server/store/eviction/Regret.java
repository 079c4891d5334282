package dev.brine.server.store.eviction;

/**
 * The recent share of the main log's victims that were soon wanted again. While it is high, trading
 * them for newcomers is only churn: on a sweep back and forth, each trade costs a hit.
 */
final class Regret {
  /** Some victims return under any workload. */
  private static final double ORDINARY = 0.2;

  /** Trust is at its least by the time that about half of them do. */
  private static final double DISTRUST_PER_REGRET = 2.5;

  /** A few trades go on regardless, or nothing would show that the workload has changed. */
  private static final double MIN_TRUST = 0.125;

  private static final int MIN_MEMORY = 32;

  private double share;
  private double allowance;

  void noteEviction(int items) {
    share -= share / memory(items);
  }

  void noteReturn(int items) {
    share += 1.0 / memory(items);
  }

  /** How many evictions the average spans. */
  private static int memory(int items) {
    return Math.max(MIN_MEMORY, items / 2);
  }

  /** How far to believe that a newcomer is worth more than a victim, up to 1. */
  double trust() {
    return Math.max(MIN_TRUST, Math.min(1, 1 - DISTRUST_PER_REGRET * (share - ORDINARY)));
  }

  /** True for a share of the calls that equals the trust. */
  boolean allowsTrade() {
    allowance += trust();
    boolean allowed = allowance >= 1;
    allowance -= allowed ? 1 : 0;
    return allowed;
  }
}
