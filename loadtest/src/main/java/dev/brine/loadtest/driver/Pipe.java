package dev.brine.loadtest.driver;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.report.Escape;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import tlschannel.ClientTlsChannel;
import tlschannel.TlsChannel;
import tlschannel.WouldBlockException;

/** A connection that does not block, past any handshake and login. */
final class Pipe implements AutoCloseable {
  private static final long NAP_NANOS = 20_000;

  final SocketChannel socket;
  private final ByteChannel channel;
  private final Duration timeout;

  private interface Attempt {
    boolean succeeds() throws IOException;
  }

  private Pipe(SocketChannel socket, ByteChannel channel, Duration timeout) {
    this.socket = socket;
    this.channel = channel;
    this.timeout = timeout;
  }

  static Pipe open(Target target, Duration timeout) throws IOException {
    SocketChannel socket = SocketChannel.open();
    try {
      socket.socket().connect(target.resolve(), (int) timeout.toMillis());
      // Closing resets the connection, or short ones would use up the ports.
      socket
          .setOption(StandardSocketOptions.SO_LINGER, 0)
          .setOption(StandardSocketOptions.TCP_NODELAY, true)
          .configureBlocking(false);
      SSLContext tls = target.access().tls();
      Pipe pipe =
          new Pipe(
              socket,
              tls == null
                  ? socket
                  : ClientTlsChannel.newBuilder(socket, engine(tls, target)).build(),
              timeout);
      pipe.await(pipe::shakeHands);
      Access.Login login = target.access().login();
      if (login != null) {
        String reply = pipe.ask(login.request(target.protocol()), "\n").strip();
        if (!reply.equals("STORED") && !reply.equals("+OK")) {
          throw new LoadTestException(
              "%s refused the login of %s: %s.".formatted(target, login, Escape.excerpt(reply)));
        }
      }
      return pipe;
    } catch (IOException | RuntimeException e) {
      socket.close();
      throw e;
    }
  }

  /** Without a port the JDK resumes no session, so each handshake is a full one. */
  private static SSLEngine engine(SSLContext context, Target target) {
    SSLEngine engine = context.createSSLEngine(target.host(), -1);
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    engine.setUseClientMode(true);
    engine.setSSLParameters(parameters);
    return engine;
  }

  private boolean shakeHands() throws IOException {
    try {
      if (channel instanceof TlsChannel tls) {
        tls.handshake();
      }
      return true;
    } catch (WouldBlockException notYet) {
      return false;
    }
  }

  /**
   * Waits for a reply with this ending, or for the end of the stream, and for a megabyte at most.
   */
  String ask(byte[] request, String ending) throws IOException {
    ByteBuffer out = ByteBuffer.wrap(request);
    await(() -> write(out));
    StringBuilder reply = new StringBuilder();
    ByteBuffer in = ByteBuffer.allocate(1 << 14);
    await(
        () -> {
          int count = read(in.clear());
          reply.append(new String(in.array(), 0, in.position(), ISO_8859_1));
          return count < 0 || reply.length() > 1 << 20 || reply.toString().endsWith(ending);
        });
    return reply.toString();
  }

  private void await(Attempt attempt) throws IOException {
    for (long start = System.nanoTime(); !attempt.succeeds(); LockSupport.parkNanos(NAP_NANOS)) {
      if (System.nanoTime() - start > timeout.toNanos()) {
        throw new SocketTimeoutException("it did not answer");
      }
    }
  }

  /** Whether more may be there after a read, though the socket is empty. */
  boolean buffersInput() {
    return channel != socket;
  }

  /** As a socket's. */
  int read(ByteBuffer into) throws IOException {
    try {
      return channel.read(into);
    } catch (WouldBlockException nothingYet) {
      return 0;
    }
  }

  /** True once all has gone, with whatever an earlier call left half done. */
  boolean write(ByteBuffer from) throws IOException {
    try {
      channel.write(from);
      return !from.hasRemaining();
    } catch (WouldBlockException full) {
      return false;
    }
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
