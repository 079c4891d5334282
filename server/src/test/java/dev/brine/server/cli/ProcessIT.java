package dev.brine.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.brine.server.net.transport.Transport;
import dev.brine.server.testing.Program;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Wire;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The packaged server, as a process. */
class ProcessIT {
  private static final String JAVA =
      Path.of(System.getProperty("java.home"), "bin", "java").toString();
  private static final String JAR = "target/brine-server.jar";

  @TempDir Path folder;

  private static int portOf(Program server) throws IOException {
    return Integer.parseInt(server.awaitOutput("listening on 127.0.0.1:(\\d+) "));
  }

  /** Runs the jar under a limit of the shell's. */
  private static Program limited(String limit, String... flags) throws IOException {
    var command =
        new ArrayList<>(
            List.of(
                "bash",
                "-c",
                "ulimit " + limit + " && exec \"$@\"",
                "bash",
                JAVA,
                "-XX:-UsePerfData",
                "-jar",
                JAR,
                "-p",
                "0"));
    command.addAll(List.of(flags));
    return new Program(command, Map.of());
  }

  @Test
  void theLauncherRunsThroughASymlinkInAPathWithSpacesAndStopsCleanly() throws Exception {
    Path link =
        Files.createSymbolicLink(folder.resolve("brine"), install("with spaces").resolve("brine"));

    try (var server =
            new Program(
                List.of(link.toString(), "-p", "0"),
                Map.of(
                    "BRINE_MEMORY_LIMIT",
                    "32",
                    "BRINE_WARM_UP",
                    "800",
                    "BRINE_PROCESS_MEMORY",
                    "0",
                    "BRINE_TRANSPORT",
                    "nio",
                    "JAVA_HOME",
                    System.getProperty("java.home")));
        var wire = new Wire(portOf(server))) {
      assertThat(wire.stat("pid")).isEqualTo(server.process.pid());
      assertThat(wire.stat("total_items")).as("the warm-up leaves nothing behind").isZero();
      assertThat(server.output()).hasLineCount(1).contains("32 MiB");

      server.process.destroy();

      assertThat(server.exitCode()).isZero();
    }
  }

  /** Returns the folder of the launchers. */
  private Path install(String name) throws Exception {
    Path unpacked = Files.createDirectory(folder.resolve(name));
    Program.run("cp", "-r", "../bin", unpacked.toString());
    Files.copy(
        Path.of(JAR), Files.createDirectory(unpacked.resolve("lib")).resolve("brine-server.jar"));
    return unpacked.resolve("bin");
  }

  @ParameterizedTest
  @ValueSource(strings = {"JAVA_OPTS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS", "JAVA_TOOL_OPTIONS"})
  void theLauncherRespectsACollectorOnAnyLine(String variable) throws Exception {
    try (var server =
        new Program(
            List.of(install("home").resolve("brine").toString(), "--version"),
            Map.of(variable, "-Da=b\r\n-XX:+UseParallelGC\n-Xlog:gc\n"))) {
      assertThat(server.exitCode()).as(server.output()).isZero();
      assertThat(server.output()).contains("Using Parallel");
    }
  }

  @Test
  void theLauncherStartsUnderAnImagesOwnHeapRatios() throws Exception {
    try (var server =
        new Program(
            List.of(install("home").resolve("brine").toString(), "--version"),
            Map.of("JAVA_TOOL_OPTIONS", "-XX:MinHeapFreeRatio=5 -XX:MaxHeapFreeRatio=10"))) {
      assertThat(server.exitCode()).as(server.output()).isZero();
    }
  }

  @Test
  void saysWhatItPassesOverAndTheHealthCheckFollowsIt() throws Exception {
    var environment = Map.of("BRINE_METRICS_PORT", "" + Program.freePort());
    List<String> check = List.of(Path.of("../bin/brine-health").toString());
    try (var server =
        new Program(
            List.of(JAVA, "-Dio.netty.transport.noNative=true", "-jar", JAR, "-p", "0"),
            environment)) {
      portOf(server);
      assertThat(server.output()).contains("epoll does not work here (", "the transport is nio");
      try (var healthy = new Program(check, environment)) {
        assertThat(healthy.exitCode()).as(healthy.output()).isZero();
      }
    }
    try (var gone = new Program(check, environment)) {
      assertThat(gone.exitCode()).isEqualTo(1);
    }
  }

  @Test
  void aStartThatFailsSaysWhyInOneLine() throws Exception {
    try (var taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        var port = new Program(JAVA, "-jar", JAR, "-p", "" + taken.getLocalPort());
        var memory =
            new Program(
                JAVA, "-XX:MaxDirectMemorySize=100m", "-jar", JAR, "-p", "0", "-m", "200")) {
      assertThat(List.of(port.exitCode(), memory.exitCode())).containsOnly(2);
      assertThat(port.output()).hasLineCount(1).contains("Address already in use", "-p");
      assertThat(memory.output()).hasLineCount(1).contains("-XX:MaxDirectMemorySize=");
    }
  }

  @Test
  void aHashedPasswordLogsInAndNeverReachesTheLog() throws Exception {
    Path users = folder.resolve("users");
    try (var hasher = new Program(JAVA, "-jar", JAR, "hash-password", "ann")) {
      try (OutputStream input = hasher.process.getOutputStream()) {
        input.write("hunter2\r\n".getBytes(UTF_8));
      }
      assertThat(hasher.exitCode()).isZero();
      Files.writeString(users, hasher.output());
    }

    try (var server =
            new Program(JAVA, "-jar", JAR, "-p", "0", "-vv", "-A", "-Y", users.toString());
        var wire = new Wire(portOf(server))) {
      assertThat(wire.logIn("ann hunter2")).isEqualTo("STORED");
      wire.send("get a\u001b[2J\r\nshutdown\r\n");

      assertThat(server.exitCode()).isZero();
      assertThat(server.output()).contains("get a%1B[2J").doesNotContain("hunter2", "\u001b");
    }
  }

  @ParameterizedTest
  @MethodSource("dev.brine.server.testing.TestServer#transports")
  void recoversFromRunningOutOfFileDescriptors(Transport transport) throws Exception {
    try (var server = limited("-n 100", "-t", "1", "--transport", transport.toString())) {
      var flood = new ArrayList<Wire>();
      int port = portOf(server);
      while (flood.size() < 150) {
        flood.add(new Wire(port));
      }
      server.awaitOutput("(Cannot accept)");
      for (Wire wire : flood) {
        wire.close();
      }

      try (var wire = new Wire(port)) {
        assertThat(wire.ask("set k 0 0 1|x|get k")).isEqualTo("STORED|VALUE k 0 1|x|END");
        assertThat(wire.stat("listen_disabled_num"))
            .as("it paused between attempts")
            .isBetween(1L, 100L);
      }
    }
  }

  @Test
  void aHealthCheckThatCannotBeAcceptedIsTriedOnceASecond() throws Exception {
    try (var server = limited("-n 100", "-t", "1", "--metrics-port", "0")) {
      var flood = new ArrayList<Wire>();
      int port = portOf(server);
      while (flood.size() < 150) {
        flood.add(new Wire(port));
      }
      server.awaitOutput("(Cannot accept connections)");
      try (var check = new Wire(Integer.parseInt(server.awaitOutput("metrics on port (\\d+)")))) {
        check.send("GET /healthz HTTP/1.1\r\n\r\n");
        server.awaitOutput("(?s)(Cannot accept HTTP.*){2}");
        for (Wire wire : flood) {
          wire.close();
        }

        assertThat(check.line()).isEqualTo("HTTP/1.1 200 OK");
      }
      assertThat(server.output().split("Cannot accept HTTP")).hasSizeLessThan(60);
    }
  }

  @Test
  void underNohupTheLauncherStillReloadsOnSighupAndTheJarSaysThatItCannot() throws Exception {
    Path users = Files.writeString(folder.resolve("users"), "ann:old\n");
    String launcher = install("home").resolve("brine").toString();
    try (var server = new Program("nohup", launcher, "-p", "0", "-Y", users.toString());
        var wire = new Wire(portOf(server))) {
      Files.writeString(users, "ann:new\n");

      Program.run("bash", "-c", "kill -HUP " + server.process.pid());

      server.awaitOutput("(Reloaded)");
      assertThat(wire.logIn("ann old")).startsWith("CLIENT_ERROR");
      assertThat(server.output()).doesNotContain("SIGHUP will not");
    }
    try (var server = new Program("nohup", JAVA, "-jar", JAR, "-p", "0", "-Y", "" + users)) {
      portOf(server);
      assertThat(server.output()).contains("SIGHUP will not reload");
    }
  }

  private static void fill(Program server, int megabytes) throws IOException {
    try (var wire = new Wire(portOf(server))) {
      for (int i = 0; i < megabytes; i++) {
        assertThat(wire.ask(Wire.set("k" + i, "x".repeat(1 << 20)))).isEqualTo("STORED");
      }
    }
  }

  @Test
  void aKillDuringTheSaveLeavesNoFileToMistakeForAWholeOne() throws Exception {
    Path state = folder.resolve("state");
    File draft = folder.resolve("state.tmp").toFile();
    try (var server =
        new Program(
            JAVA,
            "-Xmx600m",
            "-jar",
            JAR,
            "-p",
            "0",
            "-m",
            "400",
            "--state-file",
            state.toString())) {
      fill(server, 350);
      server.process.destroy();
      await().pollInterval(Duration.ofMillis(1)).until(() -> draft.length() > 0);
      server.kill();
    }
    assertThat(state).doesNotExist();

    try (var restarted = new TestServer("--state-file", state.toString())) {
      assertThat(restarted.connect().ask("scan *|ms new 0|")).isEqualTo("END|HD");
    }
    assertThat(Files.size(state)).isLessThan(200);
  }

  /** A limit on file size fails a write just as a full disk does. */
  @Test
  void aSaveThatRunsOutOfSpaceSaysSoAndLeavesNothing() throws Exception {
    try (var server = limited("-f 2048", "--state-file", folder.resolve("state").toString())) {
      fill(server, 5);

      server.process.destroy();

      assertThat(server.exitCode()).isEqualTo(1);
      assertThat(server.output()).contains("Cannot save the cache");
      assertThat(folder).isEmptyDirectory();
    }
  }
}
