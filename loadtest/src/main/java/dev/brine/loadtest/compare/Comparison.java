package dev.brine.loadtest.compare;

import dev.brine.loadtest.driver.Result;
import dev.brine.loadtest.driver.RunSummary;
import dev.brine.loadtest.process.Pinning;
import dev.brine.loadtest.report.Machine;
import dev.brine.loadtest.report.Progress;
import dev.brine.loadtest.report.Report;
import dev.brine.loadtest.report.Section;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** One run of {@code compare}: what its parts share. */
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

  /** Those of the part that is running. */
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
    Summary summary = new Summary();
    for (Part part : new TreeSet<>(parts)) {
      scoreboards.clear();
      Section section = part.experiment.apply(this);
      report.add(section);
      summary.add(part, section, scoreboards);
    }
    report.add(summary.section());
    return !sawWrongAnswers;
  }

  void check(Pinning pinning) {
    if (!pinning.isActive()) {
      report.warn(
          "Servers and driver could not be kept on separate cores, which needs two cores and taskset.");
    }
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
}
