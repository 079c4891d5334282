package dev.brine.server.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.brine.server.SetupException;
import dev.brine.server.command.Digits;
import dev.brine.server.memory.SlabSource;
import dev.brine.server.store.Clock;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Serves made-up requests from a throwaway cache on a loopback port, before the real one listens.
 * Otherwise the first clients would wait while the JVM loads and compiles the code.
 */
final class WarmUp {
  private static final Logger LOG = LoggerFactory.getLogger(WarmUp.class);
  private static final int CONNECTIONS = 6;
  private static final int PATIENCE_MILLIS = 5000;
  private static final int CONNECT_MILLIS = 2000;
  private static final int KEYS = 100_000;
  private static final int MOST_IN_A_BATCH = 24;
  private static final int LONGEST_VALUE_BITS = 10;
  private static final byte[] SET = "set ".getBytes(US_ASCII);
  private static final byte[] GET = "get ".getBytes(US_ASCII);
  private static final byte[] KEY = "warm-up:".getBytes(US_ASCII);
  private static final byte[] NO_FLAGS_OR_EXPIRY = " 0 0 ".getBytes(US_ASCII);
  private static final byte[] LINE_END = "\r\n".getBytes(US_ASCII);

  private final SplittableRandom random = new SplittableRandom();
  private final ByteBuffer buffer = ByteBuffer.allocate(64 << 10);

  private WarmUp() {}

  /** It is only an aid, so a machine that does not allow it goes without. */
  static void run(Flags real) {
    if (real.warmUpMillis == 0) {
      return;
    }
    long endNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(real.warmUpMillis);
    try {
      serveUntil(endNanos, real);
    } catch (IOException | SetupException e) {
      LOG.info(
          "Starting without a warm-up, as its requests on loopback failed: {}.",
          SetupException.reason(e));
    }
    // Only a collection gives the throwaway cache's memory back.
    System.gc();
  }

  private static void serveUntil(long endNanos, Flags real) throws IOException {
    Flags flags = new Flags();
    flags.port = 0;
    flags.threads = 1;
    flags.memoryLimit = "8";
    flags.transport = real.transport;
    flags.table = real.table;
    flags.hash = real.hash;
    List<Socket> sockets = new ArrayList<>();
    try (var server =
        new BrineServer(new Configuration(flags), Clock.system(), SlabSource.collected())) {
      server.open(null);
      while (sockets.size() < CONNECTIONS) {
        sockets.add(connect(server.port()));
      }
      new WarmUp().converse(sockets, server.port(), endNanos);
    } finally {
      for (Socket socket : sockets) {
        socket.close();
      }
    }
  }

  static Socket connect(int port) throws IOException {
    InetAddress loopback = Endpoints.resolve("-l", Endpoints.LOOPBACK).get(0);
    Socket socket = new Socket(Proxy.NO_PROXY);
    // A firewall may drop loopback traffic without a word. A failure closes the socket.
    socket.connect(new InetSocketAddress(loopback, port), CONNECT_MILLIS);
    socket.setSoTimeout(PATIENCE_MILLIS);
    // Closing then leaves nothing behind in the kernel.
    socket.setSoLinger(true, 0);
    return socket;
  }

  private void converse(List<Socket> sockets, int port, long endNanos) throws IOException {
    int[] replies = new int[sockets.size()];
    while (System.nanoTime() - endNanos < 0) {
      // After a restart, every client connects anew.
      sockets.set(0, connect(port)).close();
      for (int i = 0; i < replies.length; i++) {
        replies[i] = random.nextInt(3) == 0 ? 1 : 1 + random.nextInt(MOST_IN_A_BATCH);
        send(sockets.get(i), replies[i]);
      }
      for (int i = 0; i < replies.length; i++) {
        receive(sockets.get(i), replies[i]);
      }
    }
  }

  private void send(Socket socket, int requests) throws IOException {
    buffer.clear();
    for (int i = 0; i < requests; i++) {
      boolean sets = random.nextBoolean();
      buffer.put(sets ? SET : GET).put(KEY);
      putNumber(random.nextInt(1 + random.nextInt(KEYS)));
      if (sets) {
        int length = 1 << random.nextInt(LONGEST_VALUE_BITS);
        buffer.put(NO_FLAGS_OR_EXPIRY);
        putNumber(length);
        buffer.put(LINE_END);
        Arrays.fill(buffer.array(), buffer.position(), buffer.position() + length, (byte) 'x');
        buffer.position(buffer.position() + length);
      }
      buffer.put(LINE_END);
    }
    socket.getOutputStream().write(buffer.array(), 0, buffer.position());
  }

  private void putNumber(int number) {
    buffer.position(Digits.write(number, buffer.array(), buffer.position()));
  }

  /** Each reply has one capital D, in STORED or END, and then the end of its line. */
  private void receive(Socket socket, int replies) throws IOException {

    byte[] bytes = buffer.array();
    for (int left = replies; left > 0; ) {
      int length = socket.getInputStream().read(bytes);
      if (length < 0) {
        throw new EOFException();
      }
      for (int i = 0; i < length; i++) {
        left -= bytes[i] == 'D' ? 1 : 0;
      }
    }
  }
}
