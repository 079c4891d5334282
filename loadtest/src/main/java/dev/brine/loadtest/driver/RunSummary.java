package dev.brine.loadtest.driver;

import dev.brine.loadtest.report.BarChart;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Figure;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.Report;
import dev.brine.loadtest.report.Section;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.ToDoubleFunction;

/** Sets out the rounds of one load, and warns of whatever makes its figures doubtful. */
public final class RunSummary {
  private static final List<Double> PERCENTILES = List.of(50.0, 90.0, 99.0, 99.9, 99.99, 100.0);

  private RunSummary() {}

  public static void addTo(Report report, String description, List<Result> rounds) {
    Section section = new Section("run", "Load", description);
    section.grids().add(throughput(rounds));
    section.grids().add(outcomes(rounds));
    String counted =
        rounds.get(0).paced() ? "from the intended send time" : "from the send of each batch";
    Grid latency =
        new Grid("Latency in microseconds, " + counted, List.of("Percentile", "Latency"));
    for (double percentile : PERCENTILES) {
      latency.add(percentileName(percentile), latency(rounds, percentile));
    }
    section.grids().add(latency);
    section.charts().add(new BarChart(latency, 1));
    report.add(section);
    warnings(rounds).forEach(report::warn);
  }

  /** The maximum is that of all rounds, and not their median. */
  public static Cell latency(List<Result> rounds, double percentile) {
    Figure micros = Figure.of(rounds, round -> round.latencyMicros(percentile));
    return percentile == 100 ? Cell.of(micros.max(), 0) : Cell.of(micros, 0);
  }

  public static String percentileName(double percentile) {
    return percentile == 100
        ? "max"
        : "p" + BigDecimal.valueOf(percentile).stripTrailingZeros().toPlainString();
  }

  private static Grid throughput(List<Result> rounds) {
    Grid grid = new Grid("Throughput", List.of("Figure", "Value"));
    BiConsumer<String, ToDoubleFunction<Result>> row =
        (name, quantity) -> grid.add(name, Cell.of(Figure.of(rounds, quantity), 0));
    row.accept("Requests per second", round -> round.requests() / round.seconds());
    row.accept("Keys per second", Result::keysPerSecond);
    row.accept("Keys per second of server CPU", Result::keysPerCpuSecond);
    row.accept(
        "Server CPU, percent of a core", round -> 100 * round.serverCpuSeconds() / round.seconds());
    row.accept("Busiest driver thread, percent", round -> 100 * round.driverBusy());
    row.accept("Longest driver turn, microseconds", Result::longestDriverTurnMicros);
    return grid;
  }

  private static Grid outcomes(List<Result> rounds) {
    Grid grid = new Grid("Outcomes in all rounds", List.of("Outcome", "Count"));
    grid.add("Requests", Cell.of(total(rounds, Result::requests), 0));
    grid.add("Hits", Cell.of(total(rounds, Result::hits), 0));
    grid.add("Misses", Cell.of(total(rounds, Result::misses), 0));
    grid.add("Errors", Cell.of(total(rounds, Result::errors), 0));
    grid.add("Wrong values", Cell.of(total(rounds, Result::wrongValues), 0));
    if (rounds.get(0).paced()) {
      grid.add("Due but never sent", Cell.of(total(rounds, Result::unsent), 0));
    }
    return grid;
  }

  private static double total(List<Result> rounds, ToDoubleFunction<Result> count) {
    return rounds.stream().mapToDouble(count).sum();
  }

  public static boolean isDriverBound(List<Result> rounds) {
    return 2 * rounds.stream().filter(Result::isDriverBound).count() > rounds.size();
  }

  private static List<String> warnings(List<Result> rounds) {
    List<String> warnings = new ArrayList<>();
    failures(rounds).ifPresent(warnings::add);
    if (isDriverBound(rounds)) {
      warnings.add(
          "The driver was the bottleneck, so keys per second understates the server. Go by keys per second of server CPU, or give the driver more cores and threads.");
    }
    if (total(rounds, Result::unsent) > total(rounds, Result::requests) / 100) {
      warnings.add(
          "The rate was not kept up. Requests that were never sent count with the time that they had waited by the end.");
    }
    return warnings;
  }

  public static Optional<String> failures(List<Result> rounds) {
    return rounds.stream()
        .flatMap(round -> round.firstProblem().stream())
        .findFirst()
        .map(
            first ->
                "Errors: %s. Wrong values: %s. First, %s."
                    .formatted(
                        Cell.format(total(rounds, Result::errors), 0),
                        Cell.format(total(rounds, Result::wrongValues), 0),
                        first));
  }
}
