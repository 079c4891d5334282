package dev.brine.loadtest.compare;

import static java.util.Objects.requireNonNull;

import dev.brine.loadtest.compare.Scoreboard.Better;
import dev.brine.loadtest.driver.ServerStats;
import dev.brine.loadtest.driver.Stint;
import dev.brine.loadtest.engine.CaffeineServer;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Figure;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.Section;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What an item costs in a full cache, and what the collector does while items come and go. */
final class Memory {
  private static final List<Integer> VALUE_BYTES = List.of(Load.SMALL_VALUE_BYTES, 300);
  private static final double HEAP_FACTOR = 1.5;

  private final Comparison comparison;
  private final Scoreboard resident;
  private final Scoreboard inUse;
  private final Grid pauses =
      new Grid(
          "Garbage collection under churn",
          List.of(
              "Values",
              "Server",
              "Pauses per second",
              "Longest pause, ms",
              "Time paused, percent"));

  /** One server's state after a round of churn. */
  private record Sample(
      double items, double residentBytes, List<Double> pausesMillis, double seconds) {}

  private Memory(Comparison comparison) {
    this.comparison = comparison;
    resident =
        comparison.scoreboard(
            "Bytes per item: peak resident memory of the process", "Values", Better.LOWER, 0);
    inUse = comparison.scoreboard("Bytes per item: the cache alone", "Values", Better.LOWER, 0);
  }

  static Section measure(Comparison comparison) {
    Memory memory = new Memory(comparison);
    comparison.progress.begin("memory", 2 * VALUE_BYTES.size());
    VALUE_BYTES.forEach(memory::measureValuesOf);
    Section section =
        new Section(
            Part.MEMORY.toString(),
            "Memory per item, and pauses",
            ("Each server is limited to %d MiB and takes pipelined sets of new 20-byte keys while it evicts. "
                    + "Resident memory includes the JVM, whose fixed cost weighs less in a larger cache, and for Caffeine a G1 heap of %s times its data, slack included. "
                    + "The cache alone is, for Caffeine, the live heap after a full collection, which no heap setting can beat; "
                    + "for Brine its limit, for memcached its limit and its table, and for Redis the memory that it reports as used. memcached and Redis have no collector.")
                .formatted(comparison.effort.memoryMib(), HEAP_FACTOR));
    memory.resident.showIn(section);
    section.grids().addAll(List.of(memory.inUse.grid(), memory.pauses));
    return section;
  }

  private void measureValuesOf(int valueBytes) {
    String row = valueBytes + " bytes";
    try (Arena arena =
        new Arena(comparison, Launch.withHeapFactor(comparison.effort.memoryMib(), HEAP_FACTOR))) {
      arena.fillUntilEvicting(valueBytes);
      List<List<Sample>> samples = churn(arena, valueBytes);
      resident.add(
          row,
          samples.stream()
              .map(rounds -> Figure.of(rounds, sample -> sample.residentBytes() / sample.items()))
              .toList());
      inUse.add(
          row,
          arena.servers.stream()
              .map(server -> Figure.of(cacheBytes(server) / server.stats().items()))
              .toList());
      for (int i = 0; i < samples.size(); i++) {
        if (comparison.contenders.get(i).runsOnJvm()) {
          addPauses(row, comparison.contenders.get(i), samples.get(i));
        }
      }
    }
  }

  /** Filling has warmed the servers up, so each pause from here on belongs to a round. */
  private List<List<Sample>> churn(Arena arena, int valueBytes) {
    Map<Server, Integer> pausesSeen = new HashMap<>();
    Map<Server, List<Sample>> samples = new LinkedHashMap<>();
    arena.servers.forEach(server -> pausesSeen.put(server, server.pausesMillis().size()));
    arena.measure(
        Load.newKeys("churn of " + valueBytes + "-byte values", valueBytes),
        Stint.ofRequests(0),
        arena.rounds(Stint.lasting(comparison.effort.round())),
        (server, result) -> {
          List<Double> all = server.pausesMillis();
          List<Double> recent =
              all.subList(requireNonNull(pausesSeen.put(server, all.size())), all.size());
          samples
              .computeIfAbsent(server, first -> new ArrayList<>())
              .add(
                  new Sample(
                      server.stats().items(),
                      server.child().peakResidentBytes(),
                      recent,
                      result.seconds()));
        });
    return List.copyOf(samples.values());
  }

  private static double cacheBytes(Server server) {
    ServerStats stats = server.stats();
    return switch (server.contender()) {
      case BRINE -> stats.number("limit_maxbytes");
      case MEMCACHED -> stats.number("limit_maxbytes") + stats.number("hash_bytes");
      case REDIS -> stats.number("used_memory");
      case CAFFEINE -> {
        server.child().sendLine("");
        yield Double.parseDouble(
            server.child().awaitLine(CaffeineServer.LIVE_HEAP, Duration.ofMinutes(1)));
      }
    };
  }

  private void addPauses(String row, Contender contender, List<Sample> rounds) {
    pauses.add(
        row,
        Cell.of(contender.title),
        Cell.of(Figure.of(rounds, round -> round.pausesMillis().size() / round.seconds()), 1),
        Cell.of(
            Figure.of(rounds, round -> round.pausesMillis().stream().reduce(0.0, Double::max)), 1),
        Cell.of(
            Figure.of(
                rounds,
                round ->
                    round.pausesMillis().stream().reduce(0.0, Double::sum) / round.seconds() / 10),
            1));
  }
}
