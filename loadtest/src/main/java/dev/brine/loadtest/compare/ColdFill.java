package dev.brine.loadtest.compare;

import dev.brine.loadtest.driver.Driver;
import dev.brine.loadtest.driver.Result;
import dev.brine.loadtest.driver.Wiring;
import dev.brine.loadtest.process.Child;
import dev.brine.loadtest.process.Pinning;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Section;
import dev.brine.loadtest.workload.Workload;
import java.util.ArrayList;
import java.util.List;

/** The waits while a process that has just started takes its first items. */
final class ColdFill {
  private static final int VALUE_BYTES = 273;

  private ColdFill() {}

  static Section measure(Comparison comparison) {
    int keys = comparison.effort.keys();
    Load load = new Load("cold fill", Workload.of(keys, VALUE_BYTES), 8, 8);
    Launch launch = Launch.roomy((int) Math.max(64, (600L * keys) >> 20));
    Turns turns = Turns.none(comparison.contenders.size());
    comparison.progress.begin("cold-fill", comparison.effort.rounds() + 1);
    // The first pass warms up the driver, and is not counted.
    for (int round = -1; round < comparison.effort.rounds(); round++) {
      comparison.progress.step("new processes");
      List<Result> results = fillNewProcesses(comparison, launch, load);
      for (int i = 0; i < results.size() && round >= 0; i++) {
        turns.byServer().get(i).add(results.get(i));
      }
    }
    Scoreboard waits =
        comparison.scoreboard(
            "Round trips in milliseconds", "Percentile", Scoreboard.Better.LOWER, 1);
    waits.add("p99.9", turns.figures(result -> result.latencyMicros(99.9) / 1000));
    waits.add("worst in a fill", turns.figures(result -> result.latencyMicros(100) / 1000));
    Section section =
        new Section(
            Part.COLD_FILL.toString(),
            "Filling a new process",
            "Each round starts new servers, and sets %s keys to %d-byte values, in batches of 8 on 8 connections. Brine has its usual warm-up before it listens, and Caffeine has none."
                .formatted(Cell.count(keys), VALUE_BYTES));
    waits.showIn(section);
    return section;
  }

  private static List<Result> fillNewProcesses(Comparison comparison, Launch launch, Load load) {
    List<Result> results = new ArrayList<>();
    for (Contender contender : comparison.contenders) {
      Server server = Server.start(contender, comparison.serverThreads, launch);
      try (Child child = server.child()) {
        server.awaitReady();
        try (Pinning pinning = new Pinning(List.of(child));
            Driver driver =
                new Driver(
                    server.target(),
                    Wiring.of(load.connections(), load.depth(), 1),
                    comparison.seed)) {
          comparison.check(pinning);
          Result result = driver.fill(load.workload());
          comparison.audit(contender, load.name(), List.of(result));
          results.add(result);
        }
      }
    }
    return results;
  }
}
