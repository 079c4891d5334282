package dev.brine.loadtest.compare;

import dev.brine.loadtest.driver.Result;
import dev.brine.loadtest.driver.RunSummary;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.Machine;
import dev.brine.loadtest.report.Progress;
import dev.brine.loadtest.report.Report;
import dev.brine.loadtest.report.Section;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** One run of {@code compare}: what its parts share, and the tally of Brine's wins and losses. */
public final class Comparison {
  final Effort effort;
  final int serverThreads;
  final long seed;
  final Report report;
  final Progress progress;
  final List<Contender> contenders = new ArrayList<>(List.of(Contender.BRINE));

  /** Read once, since pinning changes the JVM's answer. */
  final int cores = Machine.cores();

  private final List<String> absent = new ArrayList<>();
  private final List<Scoreboard> scoreboards = new ArrayList<>();
  private boolean sawWrongAnswers;

  public Comparison(
      Effort effort,
      Set<Contender> peers,
      int serverThreads,
      long seed,
      Report report,
      Progress progress) {
    this.effort = effort;
    this.serverThreads = serverThreads;
    this.seed = seed;
    this.report = report;
    this.progress = progress;
    for (Contender peer : EnumSet.complementOf(EnumSet.of(Contender.BRINE))) {
      if (!peers.contains(peer)) {
        absent.add(peer.title + " was left out by --peers.");
      } else if (!peer.isInstalled()) {
        absent.add(peer.title + " is not installed, so it was not measured.");
      } else {
        contenders.add(peer);
      }
    }
  }

  /** False if any server gave a wrong value, or Brine an error. */
  public boolean run(Set<Part> parts) {
    absent.forEach(report::warn);
    parts.stream().sorted().forEach(part -> report.add(part.experiment.apply(this)));
    report.add(summary());
    return !sawWrongAnswers;
  }

  /** Errors from a peer are its way of shedding load: they are reported, and count as no work. */
  void audit(Contender contender, String load, List<Result> results) {
    RunSummary.failures(results)
        .ifPresent(failures -> report.warn(contender.title + ", " + load + ". " + failures));
    sawWrongAnswers |=
        results.stream()
            .anyMatch(
                result ->
                    contender == Contender.BRINE ? result.hasFailures() : result.wrongValues() > 0);
  }

  /** A table with a column per server, whose verdicts also go into the summary. */
  Scoreboard scoreboard(String title, String rowHeading, Scoreboard.Better better, int decimals) {
    return scoreboard(
        title,
        rowHeading,
        contenders.stream().map(contender -> contender.title).toList(),
        better,
        decimals);
  }

  Scoreboard scoreboard(
      String title,
      String rowHeading,
      List<String> players,
      Scoreboard.Better better,
      int decimals) {
    Scoreboard scoreboard = new Scoreboard(title, rowHeading, players, better, decimals);
    scoreboards.add(scoreboard);
    return scoreboard;
  }

  private Section summary() {
    Grid losses = new Grid("Where Brine loses", List.of("Figure", "Case", "Against the best peer"));
    Map<Scoreboard.Outcome, Integer> counts = new EnumMap<>(Scoreboard.Outcome.class);
    for (Scoreboard scoreboard : scoreboards) {
      for (Scoreboard.Verdict verdict : scoreboard.verdicts()) {
        counts.merge(verdict.outcome(), 1, Integer::sum);
        if (verdict.outcome() == Scoreboard.Outcome.LOSES) {
          losses.add(scoreboard.grid().title(), Cell.of(verdict.row()), Cell.of(verdict.text()));
        }
      }
    }
    Section section =
        new Section(
            "summary",
            "Summary",
            "Against the best peer in each row, Brine wins %d, is level in %d and loses %d. Level means that their ranges overlap."
                .formatted(
                    counts.getOrDefault(Scoreboard.Outcome.WINS, 0),
                    counts.getOrDefault(Scoreboard.Outcome.LEVEL, 0),
                    counts.getOrDefault(Scoreboard.Outcome.LOSES, 0)));
    section.paragraphs().addAll(absent);
    if (!losses.rows().isEmpty()) {
      section.grids().add(losses);
    }
    return section;
  }
}
