package dev.brine.client.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * A server that misbehaves to order. Its first connection follows the first script, the next one
 * the next, and the last script serves all the rest. A connection closes when its script ends.
 */
public final class ScriptedServer implements AutoCloseable {
  /** Answers each {@code get} with its key as the value, and each {@code set} with STORED. */
  public static final Script ECHO =
      peer -> {
        while (true) {
          String line = peer.readLine();
          if (line.startsWith("set ")) {
            peer.readLine();
            peer.send("STORED\r\n");
          } else {
            peer.send(hit(line.substring("get ".length()).split(" ", -1)));
          }
        }
      };

  /** Reads everything and answers nothing. */
  public static final Script SILENT = Peer::readForever;

  /** Does not even read. */
  public static final Script DEAF = peer -> new CountDownLatch(1).await();

  private final ServerSocket listener;
  private final List<Script> scripts;
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();
  private final Queue<String> received = new ConcurrentLinkedQueue<>();

  /** What one connection does. */
  public interface Script {
    void run(Peer peer) throws IOException, InterruptedException;
  }

  public ScriptedServer(Script... scripts) throws IOException {
    this(InetAddress.getLoopbackAddress(), 0, scripts);
  }

  public ScriptedServer(InetAddress address, int port, Script... scripts) throws IOException {
    this.listener = new ServerSocket(port, 50, address);
    this.scripts = List.of(scripts);
    threads.execute(this::acceptAll);
  }

  /** Answers one line with each reply in turn, then falls silent. */
  public static Script answering(String... replies) {
    return peer -> {
      for (String reply : replies) {
        peer.readLine();
        peer.send(reply);
      }
      peer.readForever();
    };
  }

  /** Returns the whole answer to a {@code get} in which each value is its key. */
  public static String hit(String... keys) {
    var answer = new StringBuilder();
    for (String key : keys) {
      answer.append("VALUE %s 0 %d\r\n%s\r\n".formatted(key, key.length(), key));
    }
    return answer + "END\r\n";
  }

  public int port() {
    return listener.getLocalPort();
  }

  public String address() {
    return "127.0.0.1:" + port();
  }

  public int connections() {
    return sockets.size();
  }

  /** Returns the lines that the scripts have read, on all connections. */
  public List<String> received() {
    return List.copyOf(received);
  }

  private void acceptAll() {
    try {
      while (true) {
        Socket socket = listener.accept();
        Script script = scripts.get(Math.min(sockets.size(), scripts.size() - 1));
        sockets.add(socket);
        threads.execute(() -> serve(socket, script));
      }
    } catch (IOException e) {
      threads.shutdownNow();
    }
  }

  private void serve(Socket socket, Script script) {
    try (socket) {
      socket.setTcpNoDelay(true);
      script.run(new Peer(socket));
    } catch (IOException | InterruptedException e) {
      // The client hung up or the test is over, which is how most scripts end.
    }
  }

  @Override
  public void close() {
    try {
      listener.close();
      for (Socket socket : sockets) {
        socket.close();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The server's end of one connection. */
  public final class Peer {
    private final Socket socket;
    private final BufferedReader input;

    private Peer(Socket socket) throws IOException {
      this.socket = socket;
      this.input = new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
    }

    public String readLine() throws IOException {
      String line = input.readLine();
      if (line == null) {
        throw new EOFException();
      }
      received.add(line);
      return line;
    }

    public void readForever() throws IOException {
      while (true) {
        readLine();
      }
    }

    public void send(String text) throws IOException {
      socket.getOutputStream().write(text.getBytes(ISO_8859_1));
    }
  }
}
