package dev.brine.client.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;

/** Runs outside programs. One that is missing fails the test. */
public final class Programs {
  private Programs() {}

  /** Runs a program to its end and returns its output. */
  public static String run(List<String> command) throws IOException {
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    process.getOutputStream().close();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.onExit().join().exitValue()).as(output).isZero();
    return output;
  }

  /** Starts a server, and waits until it listens. */
  static TestServer serve(int port, List<String> command) throws IOException {
    Process process =
        new ProcessBuilder(command)
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .start();
    var server = new TestServer(port, () -> process.destroyForcibly().onExit().join());
    try {
      Waiting.soon()
          .failFast(command + " ended", () -> !process.isAlive())
          .ignoreExceptionsInstanceOf(IOException.class)
          .untilAsserted(() -> new Socket(InetAddress.getLoopbackAddress(), port).close());
    } catch (RuntimeException e) {
      server.close();
      throw e;
    }
    return server;
  }

  public static int freePort() throws IOException {
    try (var socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }
}
