package dev.brine.loadtest.compare;

import static java.util.Objects.requireNonNull;

import dev.brine.loadtest.process.Child;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Figure;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.Section;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The engines with no network: runs the JMH benchmarks in another JVM, and sets out their scores.
 */
final class InProcess {

  private static final List<String> PLAYERS =
      List.of(EngineBenchmark.BRINE, EngineBenchmark.CAFFEINE);

  private record Case(String method, String description, int keys) {
    String name() {
      return description + ", " + (keys == 1 ? "one hot key" : Cell.count(keys) + " keys");
    }
  }

  private InProcess() {}

  static Section measure(Comparison comparison) {
    List<Case> cases = cases(comparison.effort.keys());
    List<Integer> threadCounts = Stream.of(1, comparison.cores).distinct().toList();
    Map<String, Figure> scores = runJmh(comparison, cases, threadCounts);

    Section section =
        new Section(
            Part.IN_PROCESS.toString(),
            "Speed in process",
            ("JMH calls each engine directly, with evenly chosen 20-byte keys and 32-byte values. This is Caffeine's home ground, and not how Brine is used. "
                + "Caffeine is given strings whose hashes are already known, takes and hands out references without a lock, and does its upkeep on a further thread. "
                + "Brine hashes each key twice, and copies the bytes in or out."));
    for (int threads : threadCounts) {
      Scoreboard speed =
          comparison.scoreboard(
              "Millions of keys per second in process, "
                  + (threads == 1 ? "1 thread" : threads + " threads"),
              "Load",
              PLAYERS,
              Scoreboard.Better.HIGHER,
              1);
      for (Case one : cases) {
        speed.add(
            one.name(),
            PLAYERS.stream().map(player -> score(scores, one, threads, player)).toList());
      }
      speed.showIn(section);
    }
    if (comparison.cores > 1) {
      Grid gain =
          new Grid(
              "Speed of " + comparison.cores + " threads over one",
              Stream.concat(Stream.of("Load"), PLAYERS.stream()).toList());
      for (Case one : cases) {
        gain.add(
            one.name(),
            PLAYERS.stream()
                .map(
                    player ->
                        Cell.of(
                            score(scores, one, comparison.cores, player)
                                .over(score(scores, one, 1, player)),
                            2))
                .toList());
      }
      section.grids().add(gain);
    }
    return section;
  }

  private static List<Case> cases(int keys) {
    return List.of(
        new Case("read", "reads", 1),
        new Case("read", "reads", keys),
        new Case("readBatch", "reads by " + EngineBenchmark.BATCH, keys),
        new Case("write", "writes", keys));
  }

  private static String trial(Case one, int threads, String player) {
    return JmhHost.trial(one.method(), one.keys(), threads, player);
  }

  private static Figure score(Map<String, Figure> scores, Case one, int threads, String player) {
    return requireNonNull(scores.get(trial(one, threads, player)));
  }

  /**
   * Each engine has its own host, so that their code never shares a JVM even when nothing forks.
   */
  private static Map<String, Figure> runJmh(
      Comparison comparison, List<Case> cases, List<Integer> threadCounts) {
    Effort effort = comparison.effort;
    Duration patience = effort.round().multipliedBy(effort.rounds()).plusMinutes(5);
    Map<String, Figure> scores = new HashMap<>();
    comparison.progress.begin("in-process", cases.size());
    try (Child brine = Child.start("JMH", JmhHost.command(effort), Map.of());
        Child caffeine = Child.start("JMH", JmhHost.command(effort), Map.of())) {
      for (Case one : cases) {
        comparison.progress.step(one.name());
        for (int threads : threadCounts) {
          for (String player : PLAYERS) {
            String trial = trial(one, threads, player);
            Child host = player.equals(EngineBenchmark.BRINE) ? brine : caffeine;
            scores.put(trial, JmhHost.millionsPerSecond(host, trial, patience));
          }
        }
      }
    }
    return scores;
  }
}
