package dev.brine.server.net.flow;

import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * A non-blocking socket, as a connection sees it on any transport and with or without TLS. The
 * connection pulls: nothing is delivered that it has not asked for. All buffers are direct, and all
 * calls are made on the socket's event loop.
 */
public interface ClientSocket {
  int END_OF_INPUT = -1;

  /** The most that one read takes. */
  int MAX_IO_BYTES = 64 << 10;

  /** Whether the connection wants input. */
  enum Reads {
    NONE,
    /**
     * It does, but it still owes replies. The socket may keep back input that would end its output.
     */
    AHEAD,
    ALL
  }

  /**
   * Must be called first. The action tells the connection that what it {@linkplain #watch watches}
   * may be ready. It can run at any time, and must not call back into the socket.
   */
  void start(Runnable onReady);

  /** Says what to wait for. Readiness is level-triggered: what is ready now is reported again. */
  void watch(Reads reads, boolean writes);

  /** Returns the number of bytes read, which is zero if there are none, or the end of input. */
  int read(ByteBuffer target, int offset, int length) throws IOException;

  /** The least room that a read must offer. */
  default int leastReadBytes() {
    return 1;
  }

  /** Takes bytes from the front of a queue. Returns their number, which is zero if it is full. */
  int write(ByteQueue source) throws IOException;

  /** Hands on what earlier writes took. Returns true once it holds none of that. */
  boolean flush();

  /** Ends the output after a {@link #flush}. It is called again until it returns true. */
  boolean shutdownOutput() throws IOException;

  /** The memory that it holds for bytes on their way in or out. */
  long heldBytes();

  default boolean isHandshaking() {
    return false;
  }

  void close();
}
