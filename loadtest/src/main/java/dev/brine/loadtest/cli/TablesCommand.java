package dev.brine.loadtest.cli;

import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.report.Progress;
import dev.brine.loadtest.report.Report;
import dev.brine.loadtest.tables.TableStudy;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "tables",
    description = "Probes and chain lengths of every table and hash function, beside the formulas.")
final class TablesCommand extends MeasuringCommand {
  @Option(names = "--slots", paramLabel = "N", description = "Slots in a table: a power of two.")
  int slots = 1 << 16;

  @Option(
      names = "--loads",
      paramLabel = "LOAD",
      split = ",",
      defaultValue = "0.1,0.3,0.5,0.6,0.7,0.8,0.9",
      description = "Load factors.")
  List<Double> loads = new ArrayList<>();

  @Option(names = "--rounds", paramLabel = "N", description = "Functions drawn from each family.")
  int rounds = 9;

  @Override
  String title() {
    return "Hash tables beside their theory";
  }

  @Override
  void checkFlags() {
    checkRange("--slots", slots, 256, 1 << 22);
    checkRange("--rounds", rounds, 1, 100);
    if (Integer.bitCount(slots) != 1) {
      throw new LoadTestException(
          "--slots is %d. Choose a power of two, such as %d."
              .formatted(slots, Integer.highestOneBit(slots)));
    }
    for (double load : loads) {
      if (!(load >= 0.01 && load <= 0.99)) {
        throw new LoadTestException("--loads has %s. Choose from 0.01 to 0.99.".formatted(load));
      }
    }
  }

  @Override
  int measure(Report report, Progress progress) {
    new TableStudy(slots, loads.stream().distinct().sorted().toList(), rounds, seed)
        .addTo(report, progress);
    return 0;
  }
}
