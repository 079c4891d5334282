package dev.brine.loadtest.compare;

import dev.brine.loadtest.report.Section;

/** The speed of writes that each make the server evict. */
final class FullCache {
  private static final int VALUE_BYTES = 100;

  private FullCache() {}

  static Section measure(Comparison comparison) {
    int limitMib = Math.max(16, comparison.effort.memoryMib() / 4);
    Scoreboard speed =
        comparison.scoreboard(
            "Millions of evicting writes per second of server CPU",
            "Load",
            Scoreboard.Better.HIGHER,
            3);
    comparison.progress.begin("full-cache", 2);
    try (Arena arena = new Arena(comparison, Budget.roomy(limitMib))) {
      arena.fillUntilEvicting(VALUE_BYTES);
      Load load = Load.newKeys("pipelined sets of new keys", VALUE_BYTES);
      speed.add(load.name(), arena.measure(load).millionsPerCpuSecond());
    }
    Section section =
        new Section(
            Part.FULL_CACHE.toString(),
            "Writing into a full cache",
            "Each server is limited to %d MiB and is already evicting. Every request sets a new key to a %d-byte value. A write that a server refuses does not count."
                .formatted(limitMib, VALUE_BYTES));
    speed.showIn(section);
    section.grids().add(speed.ratios());
    return section;
  }
}
