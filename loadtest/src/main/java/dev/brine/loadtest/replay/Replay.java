package dev.brine.loadtest.replay;

import dev.brine.loadtest.Tasks;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Figure;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.LineChart;
import dev.brine.loadtest.report.Machine;
import dev.brine.loadtest.report.Progress;
import dev.brine.loadtest.report.Section;
import dev.brine.server.store.StoreConfig;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/** Plays traces through every policy at several capacities, and tabulates the hit ratios. */
public record Replay(List<Capacity> capacities, int shards, int rounds, long seed) {
  /** As in a default server on two cores. */
  public static final int DEFAULT_SHARDS = 16;

  /** The hit ratios in percent at one capacity. A policy that cannot be that small is absent. */
  public record Row(long capacity, Map<String, Figure> percentByPolicy) {}

  public static List<String> policies() {
    return Arrays.stream(Policy.values()).map(policy -> policy.title).toList();
  }

  public List<Row> play(Trace trace, Progress progress) {
    List<Long> sizes = capacities.stream().map(size -> size.of(trace)).distinct().sorted().toList();
    progress.begin(trace.name(), sizes.size());
    return sizes.stream().map(size -> play(trace, size, progress)).toList();
  }

  private Row play(Trace trace, long capacity, Progress progress) {
    progress.step(Cell.count(capacity) + (trace.hasSizes() ? " bytes" : " entries"));
    List<Callable<Map.Entry<Policy, Double>>> runs = new ArrayList<>();
    for (Policy policy : Policy.values()) {
      if (policy == Policy.BRINE && trace.hasSizes() && capacity < StoreConfig.MIN_LIMIT_BYTES) {
        continue;
      }
      for (int round = 0; round < (policy.isRandomized() ? rounds : 1); round++) {
        long roundSeed = seed + round;
        runs.add(
            () ->
                Map.entry(
                    policy,
                    100.0 * policy.hits(trace, capacity, shards, roundSeed) / trace.length()));
      }
    }
    // A store with real values takes its whole capacity, so those run one at a time.
    Map<String, List<Double>> samples = new LinkedHashMap<>();
    for (var run : Tasks.runAll(runs, trace.hasSizes() ? 1 : Machine.cores())) {
      samples.computeIfAbsent(run.getKey().title, title -> new ArrayList<>()).add(run.getValue());
    }
    Map<String, Figure> figures = new LinkedHashMap<>();
    samples.forEach((title, percents) -> figures.put(title, new Figure(percents)));
    return new Row(capacity, figures);
  }

  /** Adds a trace's description, table and chart. */
  public void addTo(Section section, Trace trace, Progress progress) {
    List<Row> rows = play(trace, progress);
    section.paragraphs().add(describe(trace));
    String title = trace.name() + ": hit ratio in percent";
    String unit = trace.hasSizes() ? "MiB" : "Entries";
    double scale = trace.hasSizes() ? 0x1p20 : 1;
    List<String> columns = new ArrayList<>(List.of(unit));
    columns.addAll(policies());
    columns.add("Brine minus Caffeine");
    Grid grid = new Grid(title, columns);
    for (Row row : rows) {
      List<Cell> cells = new ArrayList<>();
      for (String policy : policies()) {
        Figure percent = row.percentByPolicy().get(policy);
        cells.add(percent == null ? Cell.NONE : Cell.of(percent, 2));
      }
      cells.add(Cell.of(median(row, Policy.BRINE.title) - median(row, Policy.CAFFEINE.title), 2));
      grid.add(Cell.format(row.capacity() / scale, trace.hasSizes() ? 3 : 0), cells);
    }
    section.grids().add(grid);

    LineChart chart =
        new LineChart(
            title,
            unit,
            LineChart.Scale.LOG_X,
            rows.stream().map(row -> row.capacity() / scale).toList());
    for (String policy : policies()) {
      List<Double> percents = rows.stream().map(row -> median(row, policy)).toList();
      chart.add(policy, percents, percents);
    }
    section.charts().add(chart);
  }

  private static double median(Row row, String policy) {
    Figure percent = row.percentByPolicy().get(policy);
    return percent == null ? Double.NaN : percent.median();
  }

  private static String describe(Trace trace) {
    List<String> sentences = new ArrayList<>();
    sentences.add(
        "%s: %s requests for %s keys."
            .formatted(trace.name(), Cell.count(trace.length()), Cell.count(trace.distinctKeys())));
    sentences.addAll(trace.remarks());
    if (trace.hasSizes()) {
      sentences.add(
          "Brine pays for its keys, headers and tables out of the capacity and needs at least 8 MiB, while the others pay only for the values. With sizes, the optimum is an upper bound.");
    }
    return String.join(" ", sentences);
  }
}
