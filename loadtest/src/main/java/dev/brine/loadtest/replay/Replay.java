package dev.brine.loadtest.replay;

import dev.brine.loadtest.Tasks;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Figure;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.LineChart;
import dev.brine.loadtest.report.Machine;
import dev.brine.loadtest.report.Progress;
import dev.brine.loadtest.report.Section;
import dev.brine.server.store.Goal;
import dev.brine.server.store.StoreConfig;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/** Plays traces through every policy at several capacities, and tabulates the hit ratios. */
public record Replay(List<Capacity> capacities, int shards, Goal goal, int rounds, long seed) {
  /** As in a default server on two cores. */
  public static final int DEFAULT_SHARDS = 16;

  /**
   * The percent of requests and of bytes that hit at one capacity. A policy that cannot be that
   * small is absent.
   */
  public record Row(
      long capacity,
      Map<String, Figure> percentByPolicy,
      Map<String, Figure> bytePercentByPolicy) {}

  public List<Row> play(Trace trace, Progress progress) {
    List<Long> sizes = capacities.stream().map(size -> size.of(trace)).distinct().sorted().toList();
    progress.begin(trace.name(), sizes.size());
    return sizes.stream().map(size -> play(trace, size, progress)).toList();
  }

  private Row play(Trace trace, long capacity, Progress progress) {
    progress.step(Cell.count(capacity) + (trace.hasSizes() ? " bytes" : " entries"));
    List<Callable<Map.Entry<Policy, Hits.Ratios>>> runs = new ArrayList<>();
    for (Policy policy : Policy.forTrace(trace)) {
      if (policy == Policy.BRINE && trace.hasSizes() && capacity < StoreConfig.MIN_LIMIT_BYTES) {
        continue;
      }
      for (int round = 0; round < (policy.isRandomized() ? rounds : 1); round++) {
        long roundSeed = seed + round;
        runs.add(() -> Map.entry(policy, policy.play(trace, capacity, shards, goal, roundSeed)));
      }
    }
    // A store with real values takes its whole capacity, so those run one at a time.
    var results = Tasks.runAll(runs, trace.hasSizes() ? 1 : Machine.cores());
    return new Row(
        capacity, figures(results, Hits.Ratios::requests), figures(results, Hits.Ratios::bytes));
  }

  private static Map<String, Figure> figures(
      List<Map.Entry<Policy, Hits.Ratios>> results, ToDoubleFunction<Hits.Ratios> ratio) {
    return results.stream()
        .filter(run -> !Double.isNaN(ratio.applyAsDouble(run.getValue())))
        .collect(
            Collectors.groupingBy(
                run -> run.getKey().title,
                Collectors.mapping(
                    run -> ratio.applyAsDouble(run.getValue()),
                    Collectors.collectingAndThen(Collectors.toList(), Figure::new))));
  }

  /** Adds a trace's description, table and chart. */
  public void addTo(Section section, Trace trace, Progress progress) {
    List<Row> rows = play(trace, progress);
    section.paragraphs().add(describe(trace));
    List<String> policies = Policy.forTrace(trace).stream().map(policy -> policy.title).toList();
    show(
        section,
        trace,
        trace.name() + ": hit ratio in percent",
        policies,
        rows,
        Row::percentByPolicy);
    if (trace.hasSizes()) {
      List<String> real =
          policies.stream().filter(title -> !title.equals(Policy.OPTIMUM.title)).toList();
      show(
          section,
          trace,
          trace.name() + ": percent of bytes that hit",
          real,
          rows,
          Row::bytePercentByPolicy);
    }
  }

  private static void show(
      Section section,
      Trace trace,
      String title,
      List<String> policies,
      List<Row> rows,
      Function<Row, Map<String, Figure>> percentsOf) {
    String unit = trace.hasSizes() ? "MiB" : "Entries";
    double scale = trace.hasSizes() ? 0x1p20 : 1;
    List<String> columns = new ArrayList<>(List.of(unit));
    columns.addAll(policies);
    columns.add("Brine minus Caffeine");
    Grid grid = new Grid(title, columns);
    for (Row row : rows) {
      List<Cell> cells = new ArrayList<>();
      for (String policy : policies) {
        Figure percent = percentsOf.apply(row).get(policy);
        cells.add(percent == null ? Cell.NONE : Cell.of(percent, 2));
      }
      cells.add(
          Cell.of(
              median(percentsOf.apply(row), Policy.BRINE.title)
                  - median(percentsOf.apply(row), Policy.CAFFEINE.title),
              2));
      grid.add(Cell.format(row.capacity() / scale, trace.hasSizes() ? 3 : 0), cells);
    }
    section.grids().add(grid);

    LineChart chart =
        new LineChart(
            title,
            unit,
            LineChart.Scale.LOG_X,
            rows.stream().map(row -> row.capacity() / scale).toList());
    for (String policy : policies) {
      List<Double> percents =
          rows.stream().map(row -> median(percentsOf.apply(row), policy)).toList();
      chart.add(policy, percents, percents);
    }
    section.charts().add(chart);
  }

  private static double median(Map<String, Figure> percents, String policy) {
    Figure percent = percents.get(policy);
    return percent == null ? Double.NaN : percent.median();
  }

  private String describe(Trace trace) {
    List<String> sentences = new ArrayList<>();
    sentences.add(
        "%s: %s gets for %s keys."
            .formatted(trace.name(), Cell.count(trace.gets()), Cell.count(trace.distinctKeys())));
    sentences.addAll(trace.remarks());
    String unit = trace.hasSizes() ? "bytes" : "entries";
    sentences.add(
        "It has %s sizes, so caches count %s: %s is %s %s."
            .formatted(
                trace.hasSizes() ? "value" : "no",
                unit,
                capacities.get(0).text(),
                Cell.count(capacities.get(0).of(trace)),
                unit));
    if (trace.hasSizes()) {
      sentences.add(
          "Brine pays for its keys, headers and tables out of the capacity and needs at least 8 MiB, while the others pay only for the values. With sizes, the optimum is an upper bound.");
    }
    return String.join(" ", sentences);
  }
}
