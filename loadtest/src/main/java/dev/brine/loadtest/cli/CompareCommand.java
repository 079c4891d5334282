package dev.brine.loadtest.cli;

import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.compare.Comparison;
import dev.brine.loadtest.compare.Contender;
import dev.brine.loadtest.compare.Effort;
import dev.brine.loadtest.compare.Part;
import dev.brine.loadtest.report.Progress;
import dev.brine.loadtest.report.Report;
import java.time.Duration;
import java.util.EnumSet;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "compare",
    description = {
      "Brine beside Caffeine, and beside memcached and Redis where they are installed.",
      "It starts every server itself, on loopback, and takes about a quarter of an hour."
    })
final class CompareCommand extends MeasuringCommand {
  @Option(names = "--quick", description = "A rough look in a few minutes.")
  boolean quick;

  @Option(
      names = "--only",
      paramLabel = "PART",
      split = ",",
      showDefaultValue = CommandLine.Help.Visibility.NEVER,
      description = "Some of: ${COMPLETION-CANDIDATES}.")
  Set<Part> parts = EnumSet.allOf(Part.class);

  @Option(
      names = "--peers",
      paramLabel = "NAME",
      split = ",",
      defaultValue = "caffeine,memcached,redis",
      description = "The servers beside Brine.")
  Set<Contender> peers = EnumSet.noneOf(Contender.class);

  @Option(
      names = "--server-threads",
      paramLabel = "N",
      description = "Event loops or worker threads per server. Redis has one.")
  int serverThreads = 1;

  @Option(
      names = {"-k", "--keys"},
      paramLabel = "N",
      description = "Keys in the speed tests. Default: a million, or 100,000 if quick.")
  @Nullable Integer keys;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description = "Turns per contender. Default: 3, or 2 if quick.")
  @Nullable Integer rounds;

  @Option(
      names = "--round-time",
      paramLabel = "TIME",
      description = "The length of a turn. Default: 750ms, or 150ms if quick.")
  @Nullable Duration duration;

  @Override
  String title() {
    return "Brine beside its peers";
  }

  private Effort effort() {
    Effort base = quick ? Effort.QUICK : Effort.FULL;
    return base.adjusted(
        Objects.requireNonNullElse(rounds, base.rounds()),
        Objects.requireNonNullElse(duration, base.round()),
        Objects.requireNonNullElse(keys, base.keys()));
  }

  @Override
  void checkFlags() {
    checkRange("--server-threads", serverThreads, 1, 64);
    checkRange("--keys", effort().keys(), 1000, 100_000_000);
    checkRange("--rounds", effort().rounds(), 1, 100);
    if (effort().round().toMillis() < 50) {
      throw new LoadTestException(
          "--round-time must be at least 50ms, as servers count their CPU time in steps of 10ms.");
    }
  }

  @Override
  int measure(Report report, Progress progress) {
    if (quick) {
      report.warn(
          "This is a quick run: the JVMs are barely warm, the rounds are short, and the caches are small. Do not quote it.");
    }
    return new Comparison(effort(), peers, serverThreads, seed, report, progress).run(parts)
        ? 0
        : 1;
  }
}
