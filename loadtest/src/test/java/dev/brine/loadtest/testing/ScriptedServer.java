package dev.brine.loadtest.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.brine.loadtest.driver.Protocol;
import dev.brine.loadtest.driver.Target;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.UnaryOperator;

/** A loopback server that answers each request line as a test tells it to. Null hangs up. */
public final class ScriptedServer implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final UnaryOperator<String> answers;

  public ScriptedServer(UnaryOperator<String> answers) throws IOException {
    this.answers = answers;
    threads.execute(this::accept);
  }

  public Target target(Protocol protocol) {
    return new Target("127.0.0.1", listener.getLocalPort(), protocol);
  }

  private void accept() {
    try {
      while (true) {
        Socket socket = listener.accept();
        threads.execute(() -> serve(socket));
      }
    } catch (IOException e) {
      // The test has closed the listener.
    }
  }

  private void serve(Socket socket) {
    try (socket) {
      socket.setTcpNoDelay(true);
      BufferedReader in =
          new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
      for (String line; (line = in.readLine()) != null && !line.matches("stats|INFO"); ) {
        String answer = answers.apply(line);
        if (answer == null) {
          return;
        }
        socket.getOutputStream().write(answer.getBytes(ISO_8859_1));
      }
    } catch (IOException e) {
      // The driver has hung up.
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
    threads.shutdownNow();
  }
}
