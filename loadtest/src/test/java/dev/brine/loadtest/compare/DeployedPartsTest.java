package dev.brine.loadtest.compare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.loadtest.testing.Results;
import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DeployedPartsTest {
  @TempDir Path folder;

  @Test
  void theDeployedPartsGiveTheirFiguresAndTheSummaryHasEveryRow() throws IOException {
    Results results =
        TinyComparison.run(
            folder, Set.of(), EnumSet.of(Part.LARGE_VALUES, Part.EPOLL, Part.TLS, Part.COLD_FILL));

    assertThat(results.warnings()).noneMatch(warning -> warning.contains("missing"));
    assertThat(results.median("Round trips", "p99.9", "Brine")).isPositive();
    assertThat(results.rows("Brine").stream().map(row -> row.get("Load").getAsString()))
        .contains("4 MB", "900 connections", "a handshake per request", "worst in a fill");
  }
}
