package dev.brine.server.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/** Another process, whose output goes to a file. */
public final class Program implements AutoCloseable {
  public final Process process;
  private final Path output;

  public Program(List<String> command, Map<String, String> environment) throws IOException {
    output = Files.createTempFile("brine-test", ".log");
    var builder =
        new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(output.toFile());
    builder
        .environment()
        .keySet()
        .removeIf(name -> name.matches("BRINE_.*|JAVA_TOOL_OPTIONS|GLIBC_TUNABLES"));
    builder.environment().put("BRINE_WARM_UP", "0");
    builder.environment().putAll(environment);
    process = builder.start();
  }

  public Program(String... command) throws IOException {
    this(List.of(command), Map.of());
  }

  /** Runs a program that must succeed, and returns its output. */
  public static String run(String... command) throws Exception {
    try (var program = new Program(command)) {
      assertThat(program.exitCode()).as(program.output()).isZero();
      return program.output();
    }
  }

  public static int freePort() throws IOException {
    try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }

  public void awaitPort(int port) {
    await()
        .atMost(Duration.ofSeconds(30))
        .ignoreExceptions()
        .untilAsserted(() -> new Wire(port).close());
  }

  /** Waits for a line of output, and returns the pattern's first group. */
  public String awaitOutput(String regex) throws IOException {
    Pattern pattern = Pattern.compile(regex);
    await()
        .pollInterval(Duration.ofMillis(5))
        .atMost(Duration.ofSeconds(60))
        .untilAsserted(() -> assertThat(output()).containsPattern(pattern));
    return pattern.matcher(output()).results().findFirst().orElseThrow().group(1);
  }

  public String output() throws IOException {
    return Files.readString(output, ISO_8859_1);
  }

  public int exitCode() throws Exception {
    assertThat(process.waitFor(60, TimeUnit.SECONDS)).as("it ends").isTrue();
    return process.exitValue();
  }

  public void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() throws IOException {
    kill();
    Files.delete(output);
  }
}
