package dev.brine.loadtest.compare;

import dev.brine.loadtest.report.BarChart;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Chart;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.Section;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Every load of a comparison, won or lost. */
final class Summary {
  private static final Set<Part> CHARTED = Set.of(Part.TCP, Part.LARGE_VALUES, Part.TLS);

  /** One for each set of players: the servers, and the engines without a network. */
  private final Map<List<String>, Grid> grids = new LinkedHashMap<>();

  private final List<Chart> charts = new ArrayList<>();
  private final Map<Verdict.Outcome, Integer> counts = new EnumMap<>(Verdict.Outcome.class);

  void add(Part part, Section section, List<Scoreboard> scoreboards) {
    for (Scoreboard scoreboard : scoreboards) {
      scoreboard.verdicts().forEach(verdict -> counts.merge(verdict.outcome(), 1, Integer::sum));
      Grid grid =
          grids.computeIfAbsent(
              scoreboard.players(), players -> newGrid(players, scoreboard.grid()));
      grid.addHeading(section.title() + ". " + scoreboard.grid().title());
      for (List<Cell> row : scoreboard.grid().rows()) {
        grid.add(
            row.get(0).text(),
            row.stream().skip(1).map(cell -> new Cell(cell.text(), "", cell.figure())).toList());
      }
    }
    if (CHARTED.contains(part)) {
      Grid first = scoreboards.get(0).grid();
      charts.add(
          new BarChart(
              new Grid(section.title() + ". " + first.title(), first.columns(), first.rows()),
              scoreboards.get(0).players().size()));
    }
  }

  private static Grid newGrid(List<String> players, Grid like) {
    return new Grid(
        String.join(", ", players),
        Stream.concat(Stream.of("Load"), like.columns().stream().skip(1)).toList());
  }

  Section section() {
    Section section =
        new Section(
            "summary",
            "Summary",
            "Against the best peer in each row, Brine wins %d, is level in %d and loses %d. In %d, the noise hides the answer."
                .formatted(
                    Stream.of(Verdict.Outcome.values())
                        .map(outcome -> counts.getOrDefault(outcome, 0))
                        .toArray()));
    grids.values().stream()
        .sorted(Comparator.comparingInt(grid -> -grid.rows().size()))
        .forEach(section.grids()::add);
    section.charts().addAll(charts);
    return section;
  }
}
