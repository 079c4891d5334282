package dev.brine.loadtest.compare;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.loadtest.compare.Scoreboard.Better;
import dev.brine.loadtest.driver.Result;
import dev.brine.loadtest.driver.RunSummary;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Figure;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.Section;
import dev.brine.loadtest.workload.Mix;
import dev.brine.loadtest.workload.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Speed over TCP, with every key in memory. */
final class Throughput {
  private static final int LARGE_VALUE_BYTES = 4096;

  /** With room for the least thrifty server to hold the small and the large values together. */
  private static final long BYTES_PER_KEY = 1000;

  private final Comparison comparison;
  private final Scoreboard perCpuSecond;
  private final Grid perSecond;
  private final List<String> driverBound = new ArrayList<>();

  private Throughput(Comparison comparison) {
    this.comparison = comparison;
    perCpuSecond =
        comparison.scoreboard(
            "Millions of keys per second of server CPU", "Load", Better.HIGHER, 3);
    perSecond = new Grid("Millions of keys per second by the clock", columns("Load"));
  }

  private List<String> columns(String first) {
    return Stream.concat(
            Stream.of(first), comparison.contenders.stream().map(contender -> contender.title))
        .toList();
  }

  static Section measure(Comparison comparison) {
    return new Throughput(comparison).run();
  }

  private Section run() {
    int keys = comparison.effort.keys();
    Workload all = Workload.of(keys, Load.SMALL_VALUE_BYTES);
    Workload tenth = Workload.of(keys / 10, Load.SMALL_VALUE_BYTES);
    Workload large = Workload.of(keys / 10, LARGE_VALUE_BYTES);
    Grid scaling = new Grid("Pipelined speed with ten times the keys, as a share", columns("Keys"));
    comparison.progress.begin("tcp", 10);
    try (Arena arena =
        new Arena(comparison, Budget.roomy((int) Math.max(64, (keys * BYTES_PER_KEY) >> 20)))) {
      arena.fill(tenth);
      List<Figure> few = score(arena, Load.pipelined("pipelined, a tenth of the keys", tenth));
      arena.fill(all);
      List<Figure> many = score(arena, Load.pipelined("pipelined", all));
      scaling.add(
          Cell.count(keys / 10) + " to " + Cell.count(keys),
          IntStream.range(0, few.size())
              .mapToObj(i -> Cell.of(many.get(i).over(few.get(i)), 2))
              .toList());
      score(
          arena, Load.pipelined("pipelined, one hot key", Workload.of(1, Load.SMALL_VALUE_BYTES)));
      score(arena, Load.pipelined("pipelined writes", all.with(Mix.WRITES)));
      score(arena, Load.multiGets("multi-gets of 32", all));
      score(arena, Load.unpipelined("no pipelining", all));
      arena.fill(large);
      score(arena, new Load("4 KiB values", large, 16, 8));
    }
    Section section = new Section(Part.TCP.toString(), "Speed over TCP", describe(keys));
    if (!driverBound.isEmpty()) {
      section
          .paragraphs()
          .add(
              "The driver was the bottleneck, so the figure by the clock understates the server, for: "
                  + String.join("; ", driverBound)
                  + ".");
    }
    perCpuSecond.showIn(section);
    section.grids().addAll(List.of(perCpuSecond.ratios(), perSecond, scaling));
    return section;
  }

  @CanIgnoreReturnValue
  private List<Figure> score(Arena arena, Load load) {
    Turns turns = arena.measure(load);
    perCpuSecond.add(load.name(), turns.millionsPerCpuSecond());
    perSecond.add(
        load.name(),
        turns.figures(result -> result.keysPerSecond() / 1e6).stream()
            .map(figure -> Cell.of(figure, 3))
            .toList());
    for (int i = 0; i < arena.servers.size(); i++) {
      List<Result> rounds = turns.byServer().get(i);
      String subject = arena.servers.get(i).contender().title + ", " + load.name();
      if (RunSummary.isDriverBound(rounds)) {
        driverBound.add(subject);
      }
      if (rounds.stream().anyMatch(result -> result.misses() > result.hits() / 1000)) {
        comparison.report.warn(
            subject + ": keys that should fit were missing, and a miss is cheaper than a hit.");
      }
    }
    return turns.millionsPerCpuSecond();
  }

  private String describe(int keys) {
    return ("Caffeine is behind the same Netty code as Brine, in its own JVM. Event loops or worker threads per server: %d. "
            + "There are %s keys of 20 bytes, evenly chosen, with 32-byte values and nine gets to one set, unless a row says otherwise. "
            + "Pipelined loads send batches of 32 requests on each of 16 connections, and the load with no pipelining has 64 connections. "
            + "The 4 KiB values are on a tenth of the keys, in batches of 8. Server CPU counts all of a server's threads, the collector's too.")
        .formatted(comparison.serverThreads, Cell.count(keys));
  }
}
