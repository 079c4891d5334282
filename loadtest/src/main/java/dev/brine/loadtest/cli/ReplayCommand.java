package dev.brine.loadtest.cli;

import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.replay.Capacity;
import dev.brine.loadtest.replay.Delimiter;
import dev.brine.loadtest.replay.FileFormat;
import dev.brine.loadtest.replay.Replay;
import dev.brine.loadtest.replay.SizeMix;
import dev.brine.loadtest.replay.SyntheticTrace;
import dev.brine.loadtest.replay.Trace;
import dev.brine.loadtest.replay.TraceFormat;
import dev.brine.loadtest.replay.TraceReader;
import dev.brine.loadtest.report.Progress;
import dev.brine.loadtest.report.Report;
import dev.brine.loadtest.report.Section;
import dev.brine.server.store.Goal;
import dev.brine.server.store.StoreConfig;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "replay",
    description =
        "Hit ratio against cache size for Brine's store, Caffeine, LRU, GDSF and the optimum.")
final class ReplayCommand extends MeasuringCommand {
  private static final int SYNTHETIC_REQUESTS = 1_000_000;

  @Parameters(
      paramLabel = "TRACE",
      showDefaultValue = CommandLine.Help.Visibility.NEVER,
      description =
          "A key per line, CSV or a public trace; plain, gzip, xz or zstd. Use - for standard input.")
  List<Path> files = new ArrayList<>();

  @Option(
      names = "--synthetic",
      paramLabel = "NAME",
      split = ",",
      showDefaultValue = CommandLine.Help.Visibility.NEVER,
      description = "Generated traces: ${COMPLETION-CANDIDATES}.")
  List<SyntheticTrace> synthetic = new ArrayList<>();

  @Option(
      names = "--value-size",
      paramLabel = "BYTES",
      description =
          "Give generated traces sizes around this median. Caches are then measured in bytes.")
  @Nullable Integer medianBytes;

  @Option(
      names = "--size-spread",
      paramLabel = "SIGMA",
      description = "The standard deviation of those sizes' logarithm.")
  double sizeSpread = 1.5;

  @Option(
      names = "--size-bias",
      paramLabel = "POWER",
      description =
          "Those sizes grow with this power of a key's requests; below 0, popular keys are small.")
  double sizeBias;

  @Option(
      names = "--optimize",
      paramLabel = "GOAL",
      description = "Brine's goal: ${COMPLETION-CANDIDATES}.")
  Goal goal = Goal.REQUESTS;

  @Option(
      names = "--cache-sizes",
      paramLabel = "SIZE",
      split = ",",
      defaultValue = "1%,3%,10%,30%,60%",
      description =
          "A share of the trace's keys, or as in 10k or 64m, bytes if the trace has sizes and entries if not.")
  List<Capacity> sizes = new ArrayList<>();

  @Option(
      names = "--format",
      paramLabel = "NAME",
      description = "One of ${COMPLETION-CANDIDATES}. Default: detected, except the last.")
  @Nullable FileFormat format;

  @Option(
      names = "--key-column",
      paramLabel = "COLUMN",
      description = "The keys' column: a name, or a number from 1.")
  @Nullable String keyColumn;

  @Option(
      names = "--size-column",
      paramLabel = "COLUMN",
      description = "The column of value sizes. Caches are then measured in bytes.")
  @Nullable String sizeColumn;

  @Option(
      names = "--delimiter",
      paramLabel = "NAME",
      description = "One of ${COMPLETION-CANDIDATES}. Default: detected.")
  @Nullable Delimiter delimiter;

  @Option(
      names = "--skip-lines",
      paramLabel = "N",
      description = "Lines to pass over at the top. Default: titles and headers are detected.")
  @Nullable Integer skipLines;

  @Option(
      names = "--requests",
      paramLabel = "N",
      description = "Requests per trace. Default: all of a file, and a million generated.")
  @Nullable Integer requests;

  @Option(names = "--shards", paramLabel = "N", description = "Shards in Brine's store.")
  int shards = Replay.DEFAULT_SHARDS;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description = "Runs of Brine and of Caffeine, which are randomized.")
  int rounds = 3;

  @Override
  String title() {
    return "Hit ratios";
  }

  @Override
  void checkFlags() {
    if (files.isEmpty() && synthetic.isEmpty()) {
      throw new LoadTestException("Name a trace file, or generate one with --synthetic zipf.");
    } else if (format != null
        && format != FileFormat.TABLE
        && (keyColumn != null || delimiter != null)) {
      throw new LoadTestException(
          "--key-column and --delimiter are for tables, not for --format %s.".formatted(format));
    } else if (sizeColumn != null && keyColumn == null) {
      throw new LoadTestException("--size-column needs --key-column as well.");
    } else if (!(sizeSpread >= 0 && sizeSpread <= 5 && Math.abs(sizeBias) <= 2)) {
      throw new LoadTestException(
          "Choose --size-spread from 0 to 5, and --size-bias from -2 to 2.");
    } else if (medianBytes != null && synthetic.isEmpty()) {
      throw new LoadTestException(
          "--value-size is for --synthetic. A file's sizes come from --size-column.");
    }
    checkRange("--value-size", Objects.requireNonNullElse(medianBytes, 1), 1, 64 << 20);
    checkRange("--shards", shards, 1, StoreConfig.MAX_SHARDS);
    checkRange("--rounds", rounds, 1, 100);
    checkRange("--requests", Objects.requireNonNullElse(requests, 1), 1, Trace.MAX_REQUESTS);
    checkRange("--skip-lines", Objects.requireNonNullElse(skipLines, 0), 0, Integer.MAX_VALUE);
  }

  @Override
  int measure(Report report, Progress progress) {
    Replay replay = new Replay(sizes, shards, goal, rounds, seed);
    if (!files.isEmpty()) {
      Section section = new Section("replay-files", "Recorded traces");
      TraceFormat given = new TraceFormat(keyColumn, sizeColumn, delimiter, skipLines, format);
      int limit = Objects.requireNonNullElse(requests, Trace.MAX_REQUESTS);
      for (Path file : files) {
        try (Trace trace = TraceReader.read(file, given, limit)) {
          trace.doubt().ifPresent(report::warn);
          replay.addTo(section, trace, progress);
        }
      }
      report.add(section);
    }
    if (!synthetic.isEmpty()) {
      Section section = new Section("replay-synthetic", "Generated traces");
      for (SyntheticTrace pattern : synthetic) {
        try (Trace trace = generate(pattern)) {
          replay.addTo(section, trace, progress);
        }
      }
      report.add(section);
    }
    return 0;
  }

  private Trace generate(SyntheticTrace pattern) {
    Trace plain = pattern.generate(Objects.requireNonNullElse(requests, SYNTHETIC_REQUESTS), seed);
    if (medianBytes == null) {
      return plain;
    }
    try (plain) {
      return new SizeMix(medianBytes, sizeSpread, sizeBias).applyTo(plain, seed);
    }
  }
}
