package dev.brine.loadtest.driver;

import dev.brine.loadtest.Tasks;
import dev.brine.loadtest.workload.Mix;
import dev.brine.loadtest.workload.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import java.util.function.IntSupplier;
import java.util.stream.IntStream;

/** Open connections to one server, over which stints of load run one after another. */
public final class Driver implements AutoCloseable {
  private final Target target;
  private final Wiring wiring;
  private final SplittableRandom seeds;
  private final List<Links> linksByWorker = new ArrayList<>();

  /** Connects. Two drivers with the same seed make the same requests. */
  public Driver(Target target, Wiring wiring, long seed) {
    this.target = target;
    this.wiring = wiring;
    this.seeds = new SplittableRandom(seed);
    int workers = Math.min(wiring.threads(), wiring.connections());
    try {
      for (int worker = 0; worker < workers; worker++) {
        int count = (wiring.connections() + worker) / workers;
        linksByWorker.add(
            wiring.kind() == Wiring.Kind.JAVA_CLIENT
                ? new ClientLinks(target, wiring, count)
                : new SocketLinks(target, wiring, count));
      }
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  public Result run(Workload workload, Stint stint) {
    return run(
        stint,
        (worker, random) ->
            new Script(
                workload, workload.popularity().sampler(workload.keyCount(), random), random));
  }

  /** Sets each of the workload's keys once. */
  public Result fill(Workload workload) {
    int workers = linksByWorker.size();
    return run(
        Stint.ofRequests(workload.keyCount()),
        (worker, random) -> {
          IntSupplier inOrder = IntStream.iterate(worker, key -> key + workers).iterator()::nextInt;
          return new Script(workload.with(Mix.WRITES), inOrder, random);
        });
  }

  private Result run(Stint stint, BiFunction<Integer, SplittableRandom, Script> scripts) {
    AtomicBoolean abandoned = new AtomicBoolean();
    List<Worker> workers = new ArrayList<>();
    for (int i = 0; i < linksByWorker.size(); i++) {
      Stint share = stint.share(i, linksByWorker.size());
      workers.add(
          new Worker(
              target,
              wiring,
              linksByWorker.get(i),
              scripts.apply(i, seeds.split()),
              share,
              abandoned));
    }
    ServerStats before = ServerStats.read(target, wiring.timeout());
    long startNanos = System.nanoTime();
    List<Tally> tallies = Tasks.runAll(workers, workers.size());
    long nanos = System.nanoTime() - startNanos;
    double cpuSeconds =
        ServerStats.read(target, wiring.timeout()).cpuSeconds() - before.cpuSeconds();
    return Result.of(tallies, nanos, cpuSeconds, before.threads(), stint.isPaced());
  }

  @Override
  public void close() {
    linksByWorker.forEach(Links::close);
  }
}
