package dev.brine.client.comparison;

import dev.brine.client.comparison.Trial.Workload;
import dev.brine.client.testing.Programs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/**
 * Compares this client with folsom and spymemcached on a server that already runs on the loopback
 * address. The clients take turns, in an order that rotates, and each ratio is taken within a round
 * so that the machine's drift cancels out. docs/client.md has the command.
 */
public final class ClientComparison {
  private ClientComparison() {}

  public static void main(String[] args) throws IOException {
    if (args.length != 3) {
      System.err.println("Usage: ClientComparison PORT window|gets|callbacks|latency ROUNDS");
      System.exit(2);
    }
    Workload workload = Workload.valueOf(args[1].toUpperCase(Locale.ROOT));
    var order = new ArrayList<>(List.of(Contender.values()));
    var rounds = new ArrayList<Map<Contender, double[]>>();
    for (int left = Integer.parseInt(args[2]); left > 0; left--) {
      var round = new EnumMap<Contender, double[]>(Contender.class);
      if (workload == Workload.LATENCY) {
        round.putAll(trial(workload, args[0], order));
      } else {
        // Apart, so that no client runs on code that the JIT compiled for another.
        for (Contender contender : order) {
          round.putAll(trial(workload, args[0], List.of(contender)));
        }
      }
      rounds.add(round);
      Collections.rotate(order, 1);
    }
    if (workload == Workload.LATENCY) {
      report("median latency in microseconds", rounds, 0, false);
      report("99th percentile in microseconds", rounds, 1, false);
    } else {
      report(args[1] + ", requests a second", rounds, 0, true);
    }
  }

  private static Map<Contender, double[]> trial(
      Workload workload, String port, List<Contender> contenders) throws IOException {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    var command = new ArrayList<>(List.of(java, "-Xms512m", "-Xmx512m"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Trial.class.getName()));
    command.addAll(List.of(workload.name(), port));
    contenders.forEach(contender -> command.add(contender.name()));
    return Programs.run(command)
        .lines()
        .filter(line -> line.startsWith(Trial.RESULT))
        .map(line -> line.split(" "))
        .collect(
            Collectors.toMap(
                words -> Contender.valueOf(words[1]),
                words -> Arrays.stream(words).skip(2).mapToDouble(Double::parseDouble).toArray()));
  }

  private static void report(
      String title, List<Map<Contender, double[]>> rounds, int figure, boolean higherIsBetter) {
    System.out.println(title + ": median (lowest to highest) of " + rounds.size() + " rounds");
    for (Contender contender : Contender.values()) {
      String name = contender.name().toLowerCase(Locale.ROOT);
      printSpread(name, "%,.0f", rounds, round -> round.get(contender)[figure]);
    }
    printSpread(
        "brine / better rival",
        "%.2f",
        rounds,
        round -> {
          double folsom = round.get(Contender.FOLSOM)[figure];
          double spy = round.get(Contender.SPYMEMCACHED)[figure];
          double better = higherIsBetter ? Math.max(folsom, spy) : Math.min(folsom, spy);
          return round.get(Contender.BRINE)[figure] / better;
        });
  }

  private static <R> void printSpread(
      String label, String number, List<R> rounds, ToDoubleFunction<R> figure) {
    double[] sorted = rounds.stream().mapToDouble(figure).sorted().toArray();
    int last = sorted.length - 1;
    double median = (sorted[last / 2] + sorted[(last + 1) / 2]) / 2;
    String format = "  %-22s" + number + " (" + number + " to " + number + ")%n";
    System.out.printf(Locale.ROOT, format, label, median, sorted[0], sorted[last]);
  }
}
