package dev.brine.loadtest.compare;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.stream.Collectors.joining;

import dev.brine.loadtest.process.Child;
import dev.brine.loadtest.process.Programs;
import dev.brine.loadtest.report.Figure;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/**
 * The process that runs JMH, and both ends of the few words exchanged with it. JMH is kept out of
 * the main JVM because it starts JVMs of its own, and makes newer ones print warnings.
 */
public final class JmhHost {
  private static final int WARM_UP_ITERATIONS = 3;

  private JmhHost() {}

  static String trial(String method, int keys, int threads, String engine) {
    return method + "/" + keys + "/" + threads + "/" + engine;
  }

  /** Forks inherit these JVM flags, which are the same for both engines. */
  static List<String> command(Effort effort) {
    long heapMib = 512 + ((400L * effort.keys()) >> 20);
    List<String> arguments = new ArrayList<>();
    arguments.add(effort.preparesJvms() ? "1" : "0");
    arguments.add(String.valueOf(effort.rounds()));
    // A loop this small is compiled sooner than a server.
    arguments.add(
        String.valueOf(Math.max(1, effort.longestWarmUp().toMillis() / 2 / WARM_UP_ITERATIONS)));
    arguments.add(String.valueOf(Math.max(1, effort.round().toMillis() / 2)));

    return Programs.java(
        List.of(
            "-XX:+UseG1GC",
            "-Xms" + heapMib + "m",
            "-Xmx" + heapMib + "m",
            "-Djmh.ignoreLock=true"),
        JmhHost.class,
        arguments);
  }

  static Figure millionsPerSecond(Child host, String trial, Duration patience) {
    host.sendLine(trial);
    String scores = host.awaitLine(trial + " ", patience);
    return new Figure(Pattern.compile(" ").splitAsStream(scores).map(Double::valueOf).toList());
  }

  /** Runs a trial for each line of input, and prints it with its scores. */
  public static void main(String[] arguments) throws IOException, RunnerException {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, US_ASCII));
    for (String trial; (trial = input.readLine()) != null; ) {
      String[] parts = trial.split("/", -1);
      Options options =
          new OptionsBuilder()
              .include(Pattern.quote(EngineBenchmark.class.getName() + "." + parts[0]) + "$")
              .param("keyCount", parts[1])
              .threads(Integer.parseInt(parts[2]))
              .param("engine", parts[3])
              .forks(Integer.parseInt(arguments[0]))
              .measurementIterations(Integer.parseInt(arguments[1]))
              .warmupIterations(WARM_UP_ITERATIONS)
              .warmupTime(TimeValue.milliseconds(Long.parseLong(arguments[2])))
              .measurementTime(TimeValue.milliseconds(Long.parseLong(arguments[3])))
              .timeUnit(TimeUnit.MICROSECONDS)
              .shouldFailOnError(true)
              .verbosity(VerboseMode.SILENT)
              .build();
      RunResult result = new Runner(options).runSingle();
      System.out.println(
          result.getAggregatedResult().getIterationResults().stream()
              .map(iteration -> String.valueOf(iteration.getPrimaryResult().getScore()))
              .collect(joining(" ", trial + " ", "")));
    }
  }
}
