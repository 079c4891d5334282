package dev.brine.loadtest.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The built jar, copied away from the checkout and run as a process. */
class JarIT {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  @TempDir Path folder;
  @TempDir Path temporary;

  private Process process;

  private void start(String... arguments) throws IOException {
    Path jar = Files.copy(Path.of("target/brine-loadtest.jar"), folder.resolve("load tester.jar"));
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    List<String> command =
        new ArrayList<>(List.of(java, "-Djava.io.tmpdir=" + temporary, "-jar", jar.toString()));
    command.addAll(List.of(arguments));
    process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("output").toFile())
            .start();
  }

  @AfterEach
  void stop() {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly();
  }

  private String output() throws IOException {
    return Files.readString(folder.resolve("output"));
  }

  @Test
  void runsAloneAndLeavesNoFile() throws IOException {
    start("replay", "--synthetic", "zipf", "--requests", "2000", "--cache-sizes", "10%");

    await().atMost(PATIENCE).until(() -> !process.isAlive());

    assertThat(output()).contains("zipf: hit ratio").doesNotContainIgnoringCase("warning");
    assertThat(process.exitValue()).isZero();
    assertThat(temporary).isEmptyDirectory();
  }

  /** The signal goes to the load tester alone, so its children end only if it ends them. */
  @ParameterizedTest
  @CsvSource({"tcp, pipelined, 2", "in-process, one hot key, 3"})
  @EnabledOnOs({OS.LINUX, OS.MAC})
  void aSignalLeavesNoChildAndNoFile(String part, String step, int processes) throws IOException {
    start("compare", "--only", part, "--peers", "caffeine", "--keys", "1000");
    await()
        .atMost(PATIENCE)
        .until(() -> output().contains(step) && process.descendants().count() >= processes);
    List<ProcessHandle> children = process.descendants().toList();

    process.destroy();

    await()
        .atMost(PATIENCE)
        .until(() -> !process.isAlive() && children.stream().allMatch(JarIT::hasEnded));
    assertThat(output().lines()).allMatch(line -> line.startsWith("["));
    assertThat(temporary).isEmptyDirectory();
  }

  /** An orphan that nobody has reaped yet counts as alive, but has no program. */
  private static boolean hasEnded(ProcessHandle child) {
    return !child.isAlive() || child.info().command().isEmpty();
  }
}
