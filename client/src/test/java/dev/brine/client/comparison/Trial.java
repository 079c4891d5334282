package dev.brine.client.comparison;

import dev.brine.client.comparison.Contender.Driver;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** One round of one workload, in a JVM of its own. Every value that it reads is checked. */
final class Trial {
  static final String RESULT = "result ";

  private static final int KEYS = 10_000;
  private static final int VALUE_BYTES = 100;
  private static final int IN_FLIGHT = 256;
  private static final int GETS_PER_TURN = 200;
  private static final Duration WARM_UP = Duration.ofSeconds(4);
  private static final Duration MEASURED = Duration.ofSeconds(2);

  enum Workload {
    /** One thread keeps a window of futures full, with 10% sets. Requests a second. */
    WINDOW,
    /** As WINDOW, with no sets. */
    GETS,
    /** Each completion starts the next request, with 10% sets. Requests a second. */
    CALLBACKS,
    /** One blocking get at a time. The median and the 99th percentile, in microseconds. */
    LATENCY
  }

  private final Driver driver;
  private final String[] keys = new String[KEYS];
  private final byte[][] values = new byte[KEYS][];

  private record Pending(Future<?> future, int key, boolean isGet) {}

  private Trial(Contender contender, int port) throws Exception {
    driver = contender.connect(port);
    for (int i = 0; i < KEYS; i++) {
      keys[i] = "comparison:%c:%07d".formatted(contender.name().charAt(0), i);
      values[i] = ByteBuffer.allocate(VALUE_BYTES).putInt(i).array();
      driver.set(keys[i], values[i]).get();
    }
  }

  /** Takes the workload, the port and the contenders. Prints a line for each contender. */
  public static void main(String[] args) {
    try {
      Workload workload = Workload.valueOf(args[0]);
      var trials = new LinkedHashMap<String, Trial>();
      for (String name : List.of(args).subList(2, args.length)) {
        trials.put(name, new Trial(Contender.valueOf(name), Integer.parseInt(args[1])));
      }
      run(trials, workload, WARM_UP);
      run(trials, workload, MEASURED)
          .forEach((name, figures) -> System.out.println(RESULT + name + " " + figures));
    } catch (Exception e) {
      e.printStackTrace(System.out);
      System.exit(1);
    }
    System.exit(0);
  }

  private static Map<String, String> run(
      Map<String, Trial> trials, Workload workload, Duration length) throws Exception {
    if (workload == Workload.LATENCY) {
      return latencies(trials, length.multipliedBy(trials.size()));
    }
    var figures = new LinkedHashMap<String, String>();
    for (var trial : trials.entrySet()) {
      figures.put(trial.getKey(), trial.getValue().throughput(workload, length));
    }
    return figures;
  }

  /** Latency shifts with where the kernel puts the threads, so the turns here are short. */
  private static Map<String, String> latencies(Map<String, Trial> trials, Duration length)
      throws Exception {
    var random = new SplittableRandom(1);
    var samples = new LinkedHashMap<String, LongStream.Builder>();
    long endNanos = System.nanoTime() + length.toNanos();
    while (System.nanoTime() < endNanos) {
      for (var trial : trials.entrySet()) {
        trial
            .getValue()
            .timeGets(
                random, samples.computeIfAbsent(trial.getKey(), name -> LongStream.builder()));
      }
    }
    var figures = new LinkedHashMap<String, String>();
    samples.forEach(
        (name, nanos) -> {
          long[] sorted = nanos.build().sorted().toArray();
          figures.put(
              name,
              sorted[sorted.length / 2] / 1e3 + " " + sorted[(int) (sorted.length * 0.99)] / 1e3);
        });
    return figures;
  }

  private String throughput(Workload workload, Duration length) throws Exception {
    long startNanos = System.nanoTime();
    long endNanos = startNanos + length.toNanos();
    long requests =
        workload == Workload.CALLBACKS
            ? callbacks(endNanos)
            : window(endNanos, workload == Workload.GETS ? 0 : 10);
    return "" + requests * 1e9 / (System.nanoTime() - startNanos);
  }

  private long window(long endNanos, int setPercent) throws Exception {
    var random = new SplittableRandom(1);
    var window = new ArrayDeque<Pending>();
    long requests = 0;
    for (; System.nanoTime() < endNanos; requests++) {
      if (window.size() == IN_FLIGHT) {
        finish(window.remove());
      }
      window.add(start(random, setPercent));
    }
    for (Pending pending : window) {
      finish(pending);
    }
    return requests;
  }

  private long callbacks(long endNanos) throws Exception {
    long requests = 0;
    for (Chain chain :
        IntStream.range(0, IN_FLIGHT).mapToObj(i -> new Chain(i, endNanos).next()).toList()) {
      requests += chain.total.get(1, TimeUnit.MINUTES);
    }
    return requests;
  }

  private void timeGets(SplittableRandom random, LongStream.Builder nanos) throws Exception {
    for (int i = 0; i < GETS_PER_TURN; i++) {
      int key = random.nextInt(KEYS);
      long before = System.nanoTime();
      byte[] value = driver.getBlocking(keys[key]);
      nanos.add(System.nanoTime() - before);
      check(key, value);
    }
  }

  private Pending start(SplittableRandom random, int setPercent) {
    int key = random.nextInt(KEYS);
    boolean isGet = random.nextInt(100) >= setPercent;
    return new Pending(
        isGet ? driver.get(keys[key]) : driver.set(keys[key], values[key]), key, isGet);
  }

  private void finish(Pending pending) throws InterruptedException, ExecutionException {
    Object result = pending.future().get();
    if (pending.isGet()) {
      check(pending.key(), driver.valueOf(result));
    }
  }

  private void check(int key, byte @Nullable [] value) {
    if (!Arrays.equals(value, values[key])) {
      throw new IllegalStateException("A miss or a wrong value for " + keys[key]);
    }
  }

  /** One request at a time, each started by the completion of the one before. */
  private final class Chain {
    private final SplittableRandom random;
    private final long endNanos;
    private final CompletableFuture<Long> total = new CompletableFuture<>();
    private long requests;

    Chain(int seed, long endNanos) {
      this.random = new SplittableRandom(seed);
      this.endNanos = endNanos;
    }

    Chain next() {
      if (System.nanoTime() >= endNanos) {
        total.complete(requests);
        return this;
      }
      Pending pending = start(random, 10);
      driver.whenDone(
          pending.future(),
          () -> {
            try {
              finish(pending);
              requests++;
              next();
            } catch (InterruptedException | ExecutionException | RuntimeException e) {
              total.completeExceptionally(e);
            }
          });
      return this;
    }
  }
}
