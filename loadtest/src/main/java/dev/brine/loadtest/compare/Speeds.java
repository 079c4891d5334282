package dev.brine.loadtest.compare;

import dev.brine.loadtest.driver.Result;
import dev.brine.loadtest.driver.RunSummary;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.Section;
import java.util.ArrayList;
import java.util.List;

/** A section of loads that are scored by their speed, with every key in memory. */
final class Speeds {
  private final Comparison comparison;
  private final double unit;
  private final Scoreboard perCpuSecond;
  private final Grid perSecond;
  private final List<String> driverBound = new ArrayList<>();

  /** Slow loads count in thousands, and others in millions. */
  Speeds(Comparison comparison, boolean areSlow) {
    this.comparison = comparison;
    this.unit = areSlow ? 1e3 : 1e6;
    String keys = (areSlow ? "Thousands" : "Millions") + " of keys per second";
    perCpuSecond =
        comparison.scoreboard(
            keys + " of server CPU", "Load", Scoreboard.Better.HIGHER, areSlow ? 1 : 3);
    perSecond =
        new Grid(
            keys + " by the clock",
            perCpuSecond.grid().columns().subList(0, 1 + comparison.contenders.size()));
  }

  /** Two steps of progress. */
  void fillAndScore(Arena arena, Load load) {
    arena.fill(load.workload());
    score(arena, load);
  }

  void score(Arena arena, Load load) {
    Turns turns = arena.measure(load);
    perCpuSecond.add(load.name(), turns.figures(result -> result.keysPerCpuSecond() / unit));
    perSecond.add(
        load.name(),
        turns.figures(result -> result.keysPerSecond() / unit).stream()
            .map(figure -> Cell.of(figure, 3))
            .toList());
    for (int i = 0; i < arena.servers.size(); i++) {
      List<Result> rounds = turns.byServer().get(i);
      String subject = arena.servers.get(i).contender().title + ", " + load.name();
      if (RunSummary.isDriverBound(rounds)) {
        driverBound.add(subject);
      }
      if (rounds.stream().anyMatch(result -> result.misses() > result.hits() / 1000)) {
        comparison.report.warn(
            subject + ": keys that should fit were missing, and a miss is cheaper than a hit.");
      }
    }
  }

  Section section(Part part, String title, String description) {
    Section section = new Section(part.toString(), title, description);
    if (!driverBound.isEmpty()) {
      section
          .paragraphs()
          .add(
              "The driver was the bottleneck, so the figure by the clock understates the server, for: "
                  + String.join("; ", driverBound)
                  + ".");
    }
    perCpuSecond.showIn(section);
    section.grids().add(perSecond);
    return section;
  }
}
