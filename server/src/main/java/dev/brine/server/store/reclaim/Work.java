package dev.brine.server.store.reclaim;

/** The ways to make room, in the order of preference. */
enum Work {
  CLEAN_WASTE(48, 24),
  CLEAN(16, 8),
  SWEEP(20, 10),
  /**
   * This bounds the copying of items that are kept, to about eight pages for each one that is won.
   */
  EVICT(40, 4),
  /** Whatever comes goes, however popular. */
  EVICT_URGENTLY(12, 6);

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
    return this == EVICT || this == EVICT_URGENTLY;
  }
}
