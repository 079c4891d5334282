package dev.brine.server.store.reclaim;

/** The ways to make room, in the order of preference. */
enum Work {
  CLEAN_WASTE(48, 24),
  CLEAN(16, 8),
  SWEEP(20, 10),
  /** Turns a main log that has stood still for very long, a little at a time. */
  JUDGE_ABANDONED(1, 0),
  /** This bounds the copying of items that stay, to about eight pages for each one that is won. */
  JUDGE(40, 4),
  /** For when the logs' fronts hold only items that stay. Whatever is not fresh may go. */
  EVICT_AT_RANDOM(16, 2),
  /** For when hundreds of random pages have held only fresh items, so that nearly all are. */
  EVICT_FRESH(4, 4);

  private final int baseSteps;
  private final int stepsPerPage;

  Work(int baseSteps, int stepsPerPage) {
    this.baseSteps = baseSteps;
    this.stepsPerPage = stepsPerPage;
  }

  /** The budget of a write that needs so many pages. */
  int steps(int pages) {
    return baseSteps + stepsPerPage * pages;
  }

  boolean evicts() {
    return compareTo(JUDGE_ABANDONED) >= 0;
  }
}
