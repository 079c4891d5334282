package dev.brine.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.store.Clock;
import dev.brine.server.testing.Program;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A server process in which something goes wrong that it cannot mend. */
class FaultIT {
  @TempDir Path folder;

  /** Once a file exists, the clock throws or hangs in one kind of thread. */
  public static final class FaultyServer {
    public static void main(String[] arguments) {
      Clock real = Clock.system();
      Path trigger = Path.of(arguments[0]);
      Clock faulty =
          new Clock() {
            @Override
            public long millis() {
              if (Thread.currentThread().getName().startsWith(arguments[1])
                  && Files.exists(trigger)) {
                while (arguments[2].equals("hangs")) {
                  LockSupport.park();
                }
                throw new IllegalStateException("a planted fault");
              }
              return real.millis();
            }

            @Override
            public long unixMillis() {
              return real.unixMillis();
            }
          };
      Main.runAndExit(Arrays.copyOfRange(arguments, 3, arguments.length), faulty);
    }
  }

  private Program start(String thread, String fault) throws IOException {
    return new Program(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "-cp",
        "target/brine-server.jar:target/test-classes",
        FaultyServer.class.getName(),
        folder.resolve("trigger").toString(),
        thread,
        fault,
        "-p",
        "0",
        "-t",
        "1",
        "--metrics-port",
        "0",
        "--state-file",
        folder.resolve("state").toString());
  }

  private static int port(Program server, String before) throws IOException {
    return Integer.parseInt(server.awaitOutput(before + "(\\d+)"));
  }

  @Test
  void anExceptionInTheHousekeeperEndsTheProcessAndSavesNothing() throws Exception {
    try (var server = start("brine-housekeeper", "throws");
        var wire = new Wire(port(server, "listening on 127.0.0.1:"))) {
      assertThat(wire.ask(Wire.set("k", "v"))).isEqualTo("STORED");

      Files.createFile(folder.resolve("trigger"));

      assertThat(server.exitCode()).isEqualTo(3);
      assertThat(server.output()).contains("may be corrupt", "a planted fault");
      assertThat(folder.resolve("state")).doesNotExist();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"brine-loop", "brine-housekeeper"})
  void aStuckThreadIsLoggedFailsTheHealthCheckAndDoesNotPreventAStop(String thread)
      throws Exception {
    try (var server = start(thread, "hangs");
        var wire = new Wire(port(server, "listening on 127.0.0.1:"))) {
      var health = URI.create("http://127.0.0.1:" + port(server, "metrics on port ") + "/healthz");
      assertThat(status(health)).isEqualTo(200);

      Files.createFile(folder.resolve("trigger"));
      wire.send("get k\r\n");

      server.awaitOutput("(" + thread + ").* has made no progress(?s).*FaultyServer");
      assertThat(status(health)).isEqualTo(503);
      server.process.destroy();
      assertThat(server.exitCode()).isEqualTo(3);
      assertThat(folder.resolve("state")).doesNotExist();
    }
  }

  private static int status(URI uri) throws IOException {
    return ((HttpURLConnection) uri.toURL().openConnection()).getResponseCode();
  }
}
