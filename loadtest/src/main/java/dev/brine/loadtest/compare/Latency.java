package dev.brine.loadtest.compare;

import dev.brine.loadtest.compare.Scoreboard.Better;
import dev.brine.loadtest.driver.Result;
import dev.brine.loadtest.driver.RunSummary;
import dev.brine.loadtest.driver.Stint;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Figure;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.Section;
import dev.brine.loadtest.workload.Mix;
import dev.brine.loadtest.workload.Workload;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Latency at one fixed rate for all, at rest and while the servers reorganize themselves. */
final class Latency {
  private static final int STEADY_KEYS = 10_000;
  private static final int VALUE_BYTES = 100;
  private static final int EVICTING_VALUE_BYTES = 1000;
  private static final int MAX_DOUBLINGS = 3;
  private static final Mix HALF_WRITES = new Mix(1, 1, 0, 0);
  private static final List<Double> PERCENTILES = List.of(50.0, 99.0, 99.9, 99.99, 100.0);

  private final Comparison comparison;
  private final Scoreboard tail;
  private final Grid detail;

  private Latency(Comparison comparison) {
    this.comparison = comparison;
    tail = comparison.scoreboard("Latency at p99.9, in microseconds", "State", Better.LOWER, 0);
    List<String> columns = new ArrayList<>(List.of("State", "Server"));
    PERCENTILES.forEach(percentile -> columns.add(RunSummary.percentileName(percentile)));
    columns.add("Longest driver turn");
    detail = new Grid("Latency in microseconds", columns);
  }

  static Section measure(Comparison comparison) {
    return new Latency(comparison).run();
  }

  private Section run() {
    // Brine stands in where memcached is absent.
    int pacer = Math.max(0, comparison.contenders.indexOf(Contender.MEMCACHED));
    Workload steady = Workload.of(STEADY_KEYS, VALUE_BYTES);
    double rate;
    comparison.progress.begin("latency", 6);
    Launch launch = Launch.roomy(Math.max(32, comparison.effort.memoryMib() / 2));
    try (Arena arena = new Arena(comparison, launch)) {
      arena.fill(steady);

      Turns top = arena.measure(Load.unpipelined("finding the top rate", steady));
      rate = Math.max(1, top.figures(Result::keysPerSecond).get(pacer).max() / 2);
      score(arena, "steady", steady, rate);
      scoreGrowth(arena, rate);
    }
    // Fresh servers, since the same keys now get values of another size.
    try (Arena arena = new Arena(comparison, launch)) {
      arena.fillUntilEvicting(EVICTING_VALUE_BYTES);
      score(
          arena,
          "evicting",
          Workload.of(Load.ENDLESS_KEYS, EVICTING_VALUE_BYTES).with(HALF_WRITES),
          rate);
    }
    Section section =
        new Section(
            Part.LATENCY.toString(),
            "Latency at a fixed rate",
            ("Every server gets %s requests a second, half of %s's top rate, over 64 connections with no pipelining. "
                    + "Latency counts from when a request was due, so a stall is charged to all that it held up. "
                    + "Steady is nine gets to one set on %s keys. In the other two states, half of the requests set a new key, and the other half get an absent one. "
                    + "While the table grows, each round is twice as long as the last, so that each about doubles the keys. "
                    + "Where the driver's longest turn is near a latency, the machine or the driver may have caused it.")
                .formatted(
                    Cell.format(rate, 0),
                    comparison.contenders.get(pacer).title,
                    Cell.count(STEADY_KEYS)));
    tail.showIn(section);
    section.grids().add(detail);
    return section;
  }

  private Duration round() {
    return comparison.effort.round().multipliedBy(3).dividedBy(2);
  }

  private void score(Arena arena, String state, Workload workload, double rate) {
    Load load = Load.unpipelined(state, workload);
    Stint round = Stint.lasting(round()).atRate(rate);
    record(arena, state, arena.measure(load, arena.warmUp().atRate(rate), round));
  }

  /** The warm-up is a count, so that all enter the rounds with the same keys. */
  private void scoreGrowth(Arena arena, double rate) {
    Load load =
        Load.unpipelined(
            "table growing", Workload.of(Load.ENDLESS_KEYS, VALUE_BYTES).with(HALF_WRITES));
    Stint warmUp = Stint.ofRequests((long) (rate * round().toNanos() / 1e9) + 1).atRate(rate);
    List<Stint> rounds =
        IntStream.range(0, comparison.effort.rounds())
            .mapToObj(i -> round().multipliedBy(1 << Math.min(i, MAX_DOUBLINGS)))
            .map(length -> Stint.lasting(length).atRate(rate))
            .toList();
    record(arena, load.name(), arena.measure(load, warmUp, rounds, (server, result) -> {}));
  }

  private void record(Arena arena, String state, Turns turns) {
    tail.add(state, turns.figures(result -> result.latencyMicros(99.9)));
    for (int i = 0; i < arena.servers.size(); i++) {
      List<Result> rounds = turns.byServer().get(i);
      List<Cell> cells = new ArrayList<>(List.of(Cell.of(comparison.contenders.get(i).title)));
      for (double percentile : PERCENTILES) {
        cells.add(RunSummary.latency(rounds, percentile));
      }
      cells.add(Cell.of(Figure.of(rounds, Result::longestDriverTurnMicros), 0));
      detail.add(state, cells);
    }
  }
}
