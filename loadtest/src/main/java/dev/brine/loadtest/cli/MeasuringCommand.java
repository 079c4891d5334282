package dev.brine.loadtest.cli;

import static java.util.Objects.requireNonNull;

import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.report.Escape;
import dev.brine.loadtest.report.Progress;
import dev.brine.loadtest.report.Report;
import dev.brine.loadtest.report.ReportFiles;
import dev.brine.loadtest.report.TextReport;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** What every command shares: the seed, progress, and where the report goes. */
abstract class MeasuringCommand implements Callable<Integer> {
  @Spec @Nullable CommandSpec spec;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      order = 100,
      description = "Write report.html, results.json, report.md and charts/ here.")
  @Nullable Path out;

  @Option(
      names = "--update-page",
      paramLabel = "FILE",
      order = 101,
      description = "Replace the marked sections of this Markdown page, and its charts.")
  @Nullable Path page;

  @Option(names = "--seed", paramLabel = "N", order = 102, description = "Seeds the requests.")
  long seed = 1;

  abstract String title();

  /** Throws if the flags cannot work, before anything is started or written. */
  abstract void checkFlags();

  /** Fills in the report, and returns the exit status. */
  abstract int measure(Report report, Progress progress);

  @Override
  public final Integer call() {
    checkFlags();
    if (page != null) {
      ReportFiles.readPage(page);
    }
    if (out != null) {
      ReportFiles.prepareFolder(out);
    }
    CommandLine line = requireNonNull(spec).commandLine();
    Report report = new Report(title(), line.getParseResult().originalArgs());
    int status;
    try (Progress progress = new Progress(line.getErr(), Progress.standardErrorIsTerminal())) {
      status = measure(report, progress);
    }
    TextReport.print(report, line.getOut());
    if (out != null) {
      ReportFiles.writeFolder(report, out);
      line.getErr().println(Escape.terminal("Wrote " + out.resolve("report.html")));
    }
    if (page != null && status != 0) {
      line.getErr().println(Escape.terminal(page + " is unchanged, since the run had errors."));
    } else if (page != null) {
      List<String> updated = ReportFiles.updatePage(report, page);
      line.getErr().println(Escape.terminal("Sections updated in " + page + ": " + updated));
    }
    return status;
  }

  static void checkRange(String flag, long value, long lowest, long highest) {
    if (value < lowest || value > highest) {
      throw new LoadTestException(
          "%s is %d. Choose from %d to %d.".formatted(flag, value, lowest, highest));
    }
  }
}
