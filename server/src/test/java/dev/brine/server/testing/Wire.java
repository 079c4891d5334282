package dev.brine.server.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A blocking connection that speaks in text with one character per byte. */
public final class Wire implements AutoCloseable {
  public final Socket socket;
  private final InputStream in;

  public Wire(int port) throws IOException {
    this(new Socket(InetAddress.getLoopbackAddress(), port));
  }

  public Wire(Socket socket) throws IOException {
    this.socket = socket;
    socket.setSoTimeout(20_000);
    socket.setTcpNoDelay(true);
    in = new BufferedInputStream(socket.getInputStream());
  }

  public void send(String text) throws IOException {
    socket.getOutputStream().write(text.getBytes(ISO_8859_1));
  }

  /** Without its ending, or null at the end of the stream. */
  public String line() throws IOException {
    var line = new StringBuilder();
    for (int c; (c = in.read()) != '\n'; line.append((char) c)) {
      if (c < 0) {
        return line.isEmpty() ? null : line.toString();
      }
    }
    boolean endsInReturn = !line.isEmpty() && line.charAt(line.length() - 1) == '\r';
    return line.substring(0, line.length() - (endsInReturn ? 1 : 0));
  }

  public String read(int bytes) throws IOException {
    return new String(in.readNBytes(bytes), ISO_8859_1);
  }

  public String readToEnd() throws IOException {
    return new String(in.readAllBytes(), ISO_8859_1);
  }

  /** Sends lines that are separated by "|", and returns all their replies in the same form. */
  public String ask(String lines) throws IOException {
    send(lines.replace("|", "\r\n") + "\r\nmn\r\n");
    return String.join("|", linesUntil("MN"));
  }

  public List<String> linesUntil(String last) throws IOException {
    var lines = new ArrayList<String>();
    for (String line = line(); !last.equals(line); line = line()) {
      assertThat(line).as("the stream ended after %s", lines).isNotNull();
      lines.add(line);
    }
    return lines;
  }

  public String logIn(String login) throws IOException {
    send("set auth 0 0 " + login.length() + "\r\n" + login + "\r\n");
    return line();
  }

  public Map<String, String> stats(String group) throws IOException {
    send("stats " + group + "\r\n");
    var rows = new LinkedHashMap<String, String>();
    linesUntil("END").forEach(line -> rows.put(line.split(" ", 3)[1], line.split(" ", 3)[2]));
    return rows;
  }

  public long stat(String name) throws IOException {
    return Long.parseLong(stats("").get(name));
  }

  public static String set(String key, String value) {
    return "set " + key + " 0 0 " + value.length() + "|" + value;
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
