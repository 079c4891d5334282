package dev.brine.loadtest.compare;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.brine.loadtest.report.Machine;
import dev.brine.loadtest.report.Progress;
import dev.brine.loadtest.report.Report;
import dev.brine.loadtest.report.ReportFiles;
import dev.brine.loadtest.testing.Results;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/** Real servers in their own processes, at sizes that show the parts work but measure nothing. */
final class TinyComparison {
  private static final Effort TINY =
      new Effort(
          1,
          Duration.ofMillis(60),
          Duration.ofMillis(20),
          Duration.ofMillis(20),
          1000,
          300,
          8,
          128,
          64_000,
          5000,
          false);

  private TinyComparison() {}

  static Results run(Path folder, Set<Contender> peers, Set<Part> parts) throws IOException {
    List<ProcessHandle> before = ProcessHandle.current().descendants().toList();
    int cores = Machine.cores();
    Report report = new Report("", List.of());
    Progress progress = new Progress(new PrintWriter(new StringWriter()), false);

    assertThat(new Comparison(TINY, peers, 1, 1, report, progress).run(parts))
        .as("all replies right")
        .isTrue();

    assertThat(ProcessHandle.current().descendants()).isSubsetOf(before);
    await().until(() -> Machine.cores() == cores);
    ReportFiles.writeFolder(report, folder);
    return Results.in(folder);
  }
}
