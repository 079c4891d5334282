package dev.brine.loadtest.cli;

import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.driver.Driver;
import dev.brine.loadtest.driver.Protocol;
import dev.brine.loadtest.driver.Result;
import dev.brine.loadtest.driver.RunSummary;
import dev.brine.loadtest.driver.ServerStats;
import dev.brine.loadtest.driver.Stint;
import dev.brine.loadtest.driver.Target;
import dev.brine.loadtest.driver.Wiring;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Progress;
import dev.brine.loadtest.report.Report;
import dev.brine.loadtest.workload.KeyKind;
import dev.brine.loadtest.workload.Keys;
import dev.brine.loadtest.workload.Mix;
import dev.brine.loadtest.workload.Popularity;
import dev.brine.loadtest.workload.Range;
import dev.brine.loadtest.workload.Values;
import dev.brine.loadtest.workload.Workload;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "run",
    description = {
      "Puts load on a running Brine, memcached or Redis server, and checks its replies.",
      "It writes keys of its own, which may evict what the server holds."
    })
final class RunCommand extends MeasuringCommand {
  /** memcached reads a longer time to live as a date. */
  private static final int MAX_TTL_SECONDS = 30 * 24 * 60 * 60;

  private static final int MAX_VALUE_BYTES = 128 << 20;
  private static final long MAX_BATCH_BYTES = 256 << 20;

  @Parameters(paramLabel = "HOST[:PORT]", arity = "0..1", description = "The server.")
  String server = "127.0.0.1";

  @Option(
      names = "--protocol",
      paramLabel = "NAME",
      description = "One of ${COMPLETION-CANDIDATES}.")
  Protocol protocol = Protocol.MEMCACHED;

  @Option(
      names = {"-c", "--connections"},
      paramLabel = "N",
      description = "Connections in all.")
  int connections = 16;

  @Option(
      names = "--depth",
      paramLabel = "N",
      description = "Requests in flight on each connection.")
  int depth = 1;

  @Option(
      names = {"-t", "--threads"},
      paramLabel = "N",
      description = "Driver threads. Each keeps a core busy.")
  int threads = 1;

  @Option(
      names = "--mix",
      paramLabel = "WEIGHTS",
      defaultValue = "get=90,set=10",
      description = "Weights of get, set, delete and touch.")
  Mix mix = Mix.MOSTLY_READS;

  @Option(names = "--keys-per-get", paramLabel = "N", description = "The width of a multi-get.")
  int keysPerGet = 1;

  @Option(
      names = "--set-on-miss",
      description = "Follow each miss with a set, as an application would.")
  boolean setOnMiss;

  @Option(
      names = {"-k", "--keys"},
      paramLabel = "N",
      description = "Distinct keys, of 20 bytes each.")
  int keys = 100_000;

  @Option(
      names = "--key-kind",
      paramLabel = "KIND",
      description = "One of ${COMPLETION-CANDIDATES}.")
  KeyKind keyKind = KeyKind.ORDINARY;

  @Option(
      names = "--zipf",
      paramLabel = "EXPONENT",
      description = "Skew the choice of keys, as with 0.99. Zero is uniform.")
  double zipf;

  @Option(
      names = "--value-size",
      paramLabel = "BYTES",
      description = "A size, or a range such as 100-4000.")
  Range valueSize = Range.exactly(32);

  @Option(
      names = "--ttl",
      paramLabel = "SECONDS",
      description = "A time to live, or a range. Zero is no expiry.")
  Range ttl = Range.exactly(0);

  @Option(names = "--no-fill", description = "Do not set every key before the load begins.")
  boolean noFill;

  @Option(
      names = "--rate",
      paramLabel = "N",
      description =
          "Requests per second, with latency counted from when each was due. Zero sends as fast as replies come.")
  long rate;

  @Option(
      names = "--warmup",
      paramLabel = "TIME",
      defaultValue = "3s",
      description = "Load that is not measured.")
  Duration warmUp = Duration.ZERO;

  @Option(names = "--rounds", paramLabel = "N", description = "Measured rounds.")
  int rounds = 3;

  @Option(
      names = "--round-time",
      paramLabel = "TIME",
      defaultValue = "2s",
      description = "The length of a round, as in 500ms, 10s or 2m.")
  Duration duration = Duration.ZERO;

  @Option(
      names = "--requests",
      paramLabel = "N",
      description = "End a round after so many requests, instead of by time.")
  @Nullable Long requests;

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      defaultValue = "10s",
      description = "Give up on a server that is silent for so long.")
  Duration timeout = Duration.ZERO;

  @Option(
      names = "--java-client",
      description = "Send through Brine's Java client, with one client per connection.")
  boolean javaClient;

  @Option(names = "--reconnect", description = "Open a new connection for each batch of requests.")
  boolean reconnects;

  @CommandLine.Mixin final AccessFlags access = new AccessFlags();

  @Override
  String title() {
    return "Load on one server";
  }

  @Override
  void checkFlags() {
    checkRange("--connections", connections, 1, 50_000);
    checkRange("--depth", depth, 1, 10_000);
    checkRange("--threads", threads, 1, 1024);
    checkRange("--keys-per-get", keysPerGet, 1, 10_000);
    checkRange("--keys", keys, 1, keyKind.maxKeys);
    checkRange("--value-size", valueSize.max(), 0, MAX_VALUE_BYTES);
    checkRange("--ttl", ttl.max(), 0, MAX_TTL_SECONDS);
    checkRange("--rate", rate, 0, 1_000_000_000);
    checkRange("--rounds", rounds, 1, 1000);
    checkRange("--requests", Objects.requireNonNullElse(requests, 1L), 1, Long.MAX_VALUE);
    if (!(zipf >= 0 && zipf <= 10)) {
      throw new LoadTestException("--zipf is %s. Choose from 0 to 10.".formatted(zipf));
    } else if (duration.isZero() || timeout.isZero()) {
      throw new LoadTestException("--round-time and --timeout must be more than zero.");
    } else if (javaClient && protocol == Protocol.REDIS) {
      throw new LoadTestException("--java-client speaks only memcached's protocol.");
    } else if (javaClient && reconnects) {
      throw new LoadTestException(
          "--java-client keeps its connections, so it cannot go with --reconnect.");
    } else if (batchBytes(depth) > MAX_BATCH_BYTES) {
      throw new LoadTestException(
          "One connection could have %d MiB in flight, and the most is %d. Lower --depth, --keys-per-get or --value-size."
              .formatted(batchBytes(depth) >> 20, MAX_BATCH_BYTES >> 20));
    }
  }

  private long batchBytes(int requestCount) {
    return (long) requestCount * ((long) keysPerGet * Keys.BYTES + valueSize.max());
  }

  @Override
  int measure(Report report, Progress progress) {
    Target target = Target.parse(server, protocol).with(access.read());
    Wiring.Kind kind =
        javaClient
            ? Wiring.Kind.JAVA_CLIENT
            : reconnects ? Wiring.Kind.SHORT_CONNECTIONS : Wiring.Kind.SOCKETS;
    Stint round =
        (requests == null ? Stint.lasting(duration) : Stint.ofRequests(requests))
            .atRate((double) rate);
    List<Result> before = new ArrayList<>();
    List<Result> measured = new ArrayList<>();
    try (Driver driver =
        new Driver(target, new Wiring(connections, depth, threads, timeout, kind), seed)) {
      Workload workload =
          new Workload(
              keyKind.create(keys),
              keys,
              new Popularity(zipf),
              mix,
              keysPerGet,
              new Values(valueSize),
              ttl,
              setOnMiss);
      progress.begin("run", (noFill ? 0 : 1) + (warmUp.isZero() ? 0 : 1) + rounds);
      if (!noFill) {
        progress.step("setting " + Cell.count(keys) + " keys");
        before.add(fill(target, workload));
      }
      if (!warmUp.isZero()) {
        progress.step("warming up");
        before.add(driver.run(workload, Stint.lasting(warmUp).atRate((double) rate)));
      }
      while (measured.size() < rounds) {
        progress.step("round " + (measured.size() + 1));
        measured.add(driver.run(workload, round));
      }
    }
    report.noteVersion("server", ServerStats.read(target, timeout).version());
    RunSummary.failures(before)
        .ifPresent(failures -> report.warn("Before the rounds: " + failures));
    RunSummary.addTo(report, describe(target), measured);
    return Stream.concat(before.stream(), measured.stream()).anyMatch(Result::hasFailures) ? 1 : 0;
  }

  /** On a pipelined connection of its own, so that it is quick whatever is being measured. */
  private Result fill(Target target, Workload workload) {
    int fillDepth = (int) Math.max(1, Math.min(256, (1 << 20) / batchBytes(1)));
    try (Driver filler =
        new Driver(target, new Wiring(2, fillDepth, 1, timeout, Wiring.Kind.SOCKETS), seed)) {
      return filler.fill(workload);
    }
  }

  private String describe(Target target) {
    return "%s over %d connections with up to %d in flight on each, %s%s. %s %s keys, %s. Values of %s bytes. Requests: %s; keys per get: %d."
        .formatted(
            target,
            connections,
            depth,
            rate == 0 ? "in a closed loop" : "at " + Cell.count(rate) + " requests a second",
            javaClient ? ", through Brine's Java client, whose own cost is in every figure" : "",
            Cell.count(keys),
            keyKind,
            new Popularity(zipf),
            valueSize,
            mix,
            keysPerGet);
  }
}
