package dev.brine.loadtest.compare;

import dev.brine.loadtest.report.BarChart;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Figure;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.Section;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A table of Brine beside its peers, in which every row ends with a verdict. */
final class Scoreboard {
  enum Better {
    HIGHER,
    /** Higher, for percentages: the verdict gives a difference instead of a ratio. */
    MORE_POINTS,
    LOWER
  }

  enum Outcome {
    WINS,
    LEVEL,
    LOSES
  }

  record Verdict(String row, Outcome outcome, String text) {}

  private final List<String> players;
  private final Better better;
  private final int decimals;
  private final Grid grid;
  private final Grid ratios;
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
    ratios =
        new Grid(
            "Brine's figure over each peer's, round by round",
            Stream.concat(Stream.of(rowHeading), players.stream().skip(1)).toList());
  }

  /** One figure per player. */
  void add(String row, List<Figure> figures) {
    List<Cell> cells =
        new ArrayList<>(figures.stream().map(figure -> Cell.of(figure, decimals)).toList());
    Optional<Verdict> verdict = judge(row, figures);
    verdict.ifPresent(verdicts::add);
    cells.add(verdict.map(judged -> Cell.of(judged.text())).orElse(Cell.NONE));
    grid.add(row, cells);
    ratios.add(
        row, figures.stream().skip(1).map(peer -> Cell.of(figures.get(0).over(peer), 2)).toList());
  }

  private Optional<Verdict> judge(String row, List<Figure> figures) {
    Figure brine = figures.get(0);
    double sign = better == Better.LOWER ? -1 : 1;
    return IntStream.range(1, figures.size())
        .filter(
            peer -> Double.isFinite(figures.get(peer).median()) && Double.isFinite(brine.median()))
        .boxed()
        .max(Comparator.comparingDouble(peer -> sign * figures.get(peer).median()))
        .map(
            best -> {
              Figure peer = figures.get(best);
              Outcome outcome =
                  sign * brine.median() > sign * peer.median() ? Outcome.WINS : Outcome.LOSES;
              if (brine.min() <= peer.max() && peer.min() <= brine.max()) {
                outcome = Outcome.LEVEL;
              }
              String word = outcome.name().toLowerCase(Locale.ROOT);
              String margin =
                  better == Better.MORE_POINTS
                      ? String.format(
                          Locale.ROOT, "%+.2f points on", brine.median() - peer.median())
                      : Cell.format(brine.median() / peer.median(), 2) + " x";
              return new Verdict(
                  row, outcome, "%s: %s %s".formatted(word, margin, players.get(best)));
            });
  }

  Grid grid() {
    return grid;
  }

  Grid ratios() {
    return ratios;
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
