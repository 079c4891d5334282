package dev.brine.loadtest.compare;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.driver.Driver;
import dev.brine.loadtest.driver.Result;
import dev.brine.loadtest.driver.Stint;
import dev.brine.loadtest.driver.Wiring;
import dev.brine.loadtest.process.Compilers;
import dev.brine.loadtest.process.Pinning;
import dev.brine.loadtest.process.Programs;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.workload.Workload;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** Every contender's server, running side by side. Only one is under load at any moment. */
final class Arena implements AutoCloseable {
  /** The most keys that may be written to make a server evict, per byte of its limit. */
  private static final double MAX_KEYS_PER_BYTE = 0.1;

  /** JVMs count as warm once compiling takes less than this share of a warm-up's length. */
  private static final double SETTLED_SHARE = 0.1;

  final List<Server> servers = new ArrayList<>();

  private final Comparison comparison;
  private final SplittableRandom seeds;

  Arena(Comparison comparison, Launch launch) {
    this(comparison, contender -> launch);
  }

  Arena(Comparison comparison, Function<Contender, Launch> launches) {
    this.comparison = comparison;
    this.seeds = new SplittableRandom(comparison.seed);
    if (Programs.brineLauncher().isEmpty()) {
      comparison.report.warn(
          "No bin/brine is beside this jar, so Brine ran without that script's compiler flags.");
    }
    try {
      for (Contender contender : comparison.contenders) {
        servers.add(
            Server.start(
                contender,
                comparison.serverThreads,
                launches.apply(contender).warmingUp(comparison.effort.preparesJvms())));
      }
      for (Server server : servers) {
        String version = server.awaitReady().version();
        if (!server.contender().runsOnJvm()) {
          comparison.report.noteVersion(server.contender().title, version);
        }
      }
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  /** Sets each of the workload's keys on every server. One step of progress. */
  void fill(Workload workload) {
    comparison.progress.step("setting " + Cell.count(workload.keyCount()) + " keys");
    for (Server server : servers) {
      try (Driver driver = connect(server, Load.filling(workload), 0)) {
        comparison.audit(server.contender(), "filling", List.of(driver.fill(workload)));
      }
    }
  }

  /** Writes new keys to every server until it evicts. One step of progress. */
  void fillUntilEvicting(int valueBytes) {
    comparison.progress.step("filling until eviction");
    Load load = Load.newKeys("filling", valueBytes);
    long seed = seeds.nextLong();
    for (Server server : servers) {
      long limitBytes = (long) server.launch().limitMib() << 20;
      Stint helping = Stint.ofRequests(limitBytes / (valueBytes + 100) / 8);
      double evictedBefore = server.stats().evictions();
      List<Result> results = new ArrayList<>();
      try (Driver driver = connect(server, load, seed)) {
        while (!(server.stats().evictions() > evictedBefore)) {
          if (results.size() * helping.requests() > MAX_KEYS_PER_BYTE * limitBytes) {
            throw new LoadTestException(
                server.contender().title + " reports no evictions, although it must be full.");
          }
          results.add(driver.run(load.workload(), helping));
        }
      }
      comparison.audit(server.contender(), load.name(), results);
    }
  }

  /** A closed loop, with the usual warm-up and rounds. */
  Turns measure(Load load) {
    return measure(load, warmUp(), Stint.lasting(comparison.effort.round()));
  }

  Stint warmUp() {
    return Stint.lasting(comparison.effort.warmUp());
  }

  /** All get the same load: a warm-up, and then a round each in turn. One step of progress. */
  Turns measure(Load load, Stint warmUp, Stint round) {
    return measure(load, warmUp, rounds(round), (server, result) -> {});
  }

  List<Stint> rounds(Stint round) {
    return Collections.nCopies(comparison.effort.rounds(), round);
  }

  /** A load whose speed is of no interest. One step of progress. */
  void exercise(Load load, Stint stint) {
    measure(load, stint, List.of(), (server, result) -> {});
  }

  @CanIgnoreReturnValue
  Turns measure(
      Load load, Stint warmUp, List<Stint> rounds, BiConsumer<Server, Result> afterRound) {
    return measure(load, List.of(load.workload()), warmUp, rounds, afterRound).get(0);
  }

  /** A server's turn is a round of each workload, so that they can be compared with each other. */
  List<Turns> measureTogether(Load load, List<Workload> workloads) {
    return measure(
        load,
        workloads,
        warmUp(),
        rounds(Stint.lasting(comparison.effort.round())),
        (server, result) -> {});
  }

  private List<Turns> measure(
      Load load,
      List<Workload> workloads,
      Stint warmUp,
      List<Stint> rounds,
      BiConsumer<Server, Result> afterRound) {
    comparison.progress.step(load.name());
    long seed = seeds.nextLong();
    List<Driver> drivers = new ArrayList<>();
    List<Turns> results = workloads.stream().map(workload -> Turns.none(servers.size())).toList();
    try {
      for (Server server : servers) {
        drivers.add(connect(server, load, seed));
      }
      workloads.forEach(workload -> warm(drivers, load.name(), workload, warmUp));
      try (Pinning pinning = new Pinning(servers.stream().map(Server::child).toList())) {
        comparison.check(pinning);
        for (int turn = 0; turn < rounds.size() * servers.size(); turn++) {
          int round = turn / servers.size();
          // Every other round goes backwards, so that none always inherits one peer's leftover
          // work.
          int place = turn % servers.size();
          int index = round % 2 == 0 ? place : servers.size() - 1 - place;
          for (int each = 0; each < workloads.size(); each++) {
            Result result = drivers.get(index).run(workloads.get(each), rounds.get(round));
            results.get(each).byServer().get(index).add(result);
            afterRound.accept(servers.get(index), result);
          }
        }
      }
    } finally {
      drivers.forEach(Driver::close);
    }
    for (Turns turns : results) {
      for (int i = 0; i < servers.size(); i++) {
        comparison.audit(servers.get(i).contender(), load.name(), turns.byServer().get(i));
      }
    }
    return results;
  }

  /**
   * Every server gets the warm-up once. If it is one of time, the JVMs then get it again, equally
   * often, for as long as any of them is still compiling.
   */
  private void warm(List<Driver> drivers, String name, Workload workload, Stint stint) {
    long passes = stint.isTimed() ? comparison.effort.longestWarmUp().toNanos() / stint.nanos() : 1;
    boolean compiling = true;
    for (int pass = 0; pass < passes && compiling; pass++) {
      double before = compilerSeconds();
      for (int i = 0; i < servers.size(); i++) {
        Contender contender = servers.get(i).contender();
        if (pass == 0 || contender.runsOnJvm()) {
          comparison.audit(
              contender, name + ", warming up", List.of(drivers.get(i).run(workload, stint)));
        }
      }
      compiling = !(compilerSeconds() - before < SETTLED_SHARE * stint.nanos() / 1e9);
    }
  }

  private double compilerSeconds() {
    return Compilers.cpuSeconds(ProcessHandle.current().pid())
        + servers.stream().mapToDouble(server -> Compilers.cpuSeconds(server.child().pid())).sum();
  }

  private Driver connect(Server server, Load load, long seed) {
    int threads = Math.max(1, Math.min(2 * comparison.serverThreads, comparison.cores / 2));
    return new Driver(
        server.target(),
        Wiring.of(load.connections(), load.depth(), threads).by(load.kind()),
        seed);
  }

  @Override
  public void close() {
    servers.forEach(server -> server.child().close());
  }
}
