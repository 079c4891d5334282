package dev.brine.loadtest.compare;

import dev.brine.loadtest.report.BarChart;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Figure;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.Section;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** A table of Brine beside its peers, in which every row ends with a verdict. */
final class Scoreboard {
  enum Better {
    HIGHER,
    /** Higher, for percentages: the verdict gives a difference instead of a ratio. */
    MORE_POINTS,
    LOWER
  }

  private final List<String> players;
  private final Better better;
  private final int decimals;
  private final Grid grid;

  private final List<Verdict> verdicts = new ArrayList<>();

  /** The first player is Brine. */
  Scoreboard(String title, String rowHeading, List<String> players, Better better, int decimals) {
    this.players = players;
    this.better = better;
    this.decimals = decimals;
    List<String> columns = new ArrayList<>(List.of(rowHeading));
    columns.addAll(players);
    columns.add("Brine against the best peer");
    grid = new Grid(title, columns);
  }

  /** One figure per player. */
  void add(String row, List<Figure> figures) {
    List<Cell> cells =
        new ArrayList<>(figures.stream().map(figure -> Cell.of(figure, decimals)).toList());
    Optional<Verdict> verdict = judge(figures);
    verdict.ifPresent(verdicts::add);
    cells.add(verdict.map(judged -> Cell.of(judged.text())).orElse(Cell.NONE));
    grid.add(row, cells);
  }

  private Optional<Verdict> judge(List<Figure> figures) {
    Figure brine = figures.get(0);
    double sign = better == Better.LOWER ? -1 : 1;
    return IntStream.range(1, figures.size())
        .filter(
            peer -> Double.isFinite(figures.get(peer).median()) && Double.isFinite(brine.median()))
        .boxed()
        .max(Comparator.comparingDouble(peer -> sign * figures.get(peer).median()))
        .map(best -> Verdict.of(brine, figures.get(best), players.get(best), better));
  }

  Grid grid() {
    return grid;
  }

  List<String> players() {
    return players;
  }

  List<Verdict> verdicts() {
    return verdicts;
  }

  /** Adds the table and its chart. */
  void showIn(Section section) {
    section.grids().add(grid);
    section.charts().add(new BarChart(grid, players.size()));
  }
}
