package dev.brine.loadtest.compare;

import static java.util.Objects.requireNonNull;

import dev.brine.loadtest.driver.Result;
import dev.brine.loadtest.driver.Stint;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.Section;
import dev.brine.loadtest.workload.Popularity;
import dev.brine.loadtest.workload.Range;
import dev.brine.loadtest.workload.Values;
import dev.brine.loadtest.workload.Workload;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * Hit ratio when every process takes the same memory from the machine. A limit means something
 * different to each server, so a trial run first finds how far each goes beyond its own.
 */
final class HitsByMemory {
  /** First guesses at what a process takes beyond its limit. */
  private static final int JVM_OVERHEAD_MIB = 90;

  private static final int NATIVE_OVERHEAD_MIB = 16;
  private static final int MIN_LIMIT_MIB = 8;
  private static final Popularity SKEW = new Popularity(0.9);

  /** Speed is not scored here, so Caffeine's heap is as tight as its collector can bear. */
  private static final double HEAP_FACTOR = 1.2;

  private HitsByMemory() {}

  static Section measure(Comparison comparison) {
    int valueBytes = comparison.effort.hitRatioValueBytes();
    int residentMib = comparison.effort.residentMib();
    int valuesThatFit = (residentMib << 20) / valueBytes;
    Workload workload =
        Workload.of(5 * valuesThatFit, valueBytes).readingBy(16).settingOnMiss(SKEW);
    Load load = new Load("gets with a set after each miss", workload, 4, 4);
    long getsPerCacheful = valuesThatFit / workload.keysPerGet();
    Scoreboard hits =
        comparison.scoreboard(
            "Hit ratio in percent at equal memory", "Load", Scoreboard.Better.MORE_POINTS, 1);
    Grid held =
        new Grid(
            "What each server took and held",
            List.of("Server", "Its limit, MiB", "Peak resident, MiB", "Items"));
    // Their mean is near the equal size, so that about as many fit.
    Range mixed = new Range(valueBytes / 16, 4 * valueBytes);
    Map<String, Load> loads = new LinkedHashMap<>();
    loads.put("equal sizes", load);
    loads.put(
        "mixed sizes", new Load(load.name(), workload.with(Values.evenByMagnitude(mixed)), 4, 4));
    comparison.progress.begin("hits-by-memory", 3);
    Function<Contender, Launch> launches =
        fitLaunches(comparison, load, Stint.ofRequests(3 * getsPerCacheful));
    loads.forEach(
        (name, each) -> {
          try (Arena arena = new Arena(comparison, launches)) {
            Turns turns =
                arena.measure(
                    each,
                    Stint.ofRequests(4 * getsPerCacheful),
                    Stint.ofRequests(getsPerCacheful / 2));
            hits.add(name, turns.figures(Result::hitPercent));
            for (Server server : arena.servers) {
              held.add(
                  server.contender().title + ", " + name,
                  Cell.of(server.launch().limitMib(), 0),
                  Cell.of(server.child().peakResidentBytes() / 0x1p20, 0),
                  Cell.of(server.stats().items(), 0));
            }
          }
        });
    Section section =
        new Section(
            Part.HITS_BY_MEMORY.toString(),
            "Hit ratio at equal real memory",
            ("Each server's limit is fitted so that its whole process, JVM included, takes about %d MiB. "
                    + "It is read over TCP, and each miss is followed by a set: %s keys by %s, with values of %s bytes, or of %s, even by magnitude. "
                    + "Caffeine's heap is %s times its data, and Redis evicts by allkeys-lfu.")
                .formatted(
                    residentMib,
                    Cell.count(workload.keyCount()),
                    SKEW,
                    Cell.count(valueBytes),
                    mixed,
                    HEAP_FACTOR));
    hits.showIn(section);
    section.grids().add(held);
    return section;
  }

  private static Launch trialLaunch(Contender contender, int residentMib) {
    int overheadMib = contender.runsOnJvm() ? JVM_OVERHEAD_MIB : NATIVE_OVERHEAD_MIB;
    return Launch.withHeapFactor(residentMib - overheadMib, HEAP_FACTOR);
  }

  private static Function<Contender, Launch> fitLaunches(
      Comparison comparison, Load load, Stint untilFull) {
    Map<Contender, Launch> launches = new EnumMap<>(Contender.class);
    int residentMib = comparison.effort.residentMib();
    try (Arena trial = new Arena(comparison, contender -> trialLaunch(contender, residentMib))) {
      trial.exercise(load, untilFull);
      for (Server server : trial.servers) {
        double spareMib = residentMib - server.child().peakResidentBytes() / 0x1p20;
        if (Double.isNaN(spareMib)) {
          comparison.report.warn(
              "This system does not tell resident memory, so the limits for equal memory are guesses.");
          spareMib = 0;
        }
        double residentPerLimit = server.contender() == Contender.CAFFEINE ? HEAP_FACTOR : 1;
        int limitMib =
            Math.max(
                MIN_LIMIT_MIB, (int) (server.launch().limitMib() + spareMib / residentPerLimit));
        launches.put(server.contender(), Launch.withHeapFactor(limitMib, HEAP_FACTOR));
      }
    }
    return contender -> requireNonNull(launches.get(contender));
  }
}
