package dev.brine.server.net.transport;

import dev.brine.server.net.flow.ClientSocket;
import io.netty.util.concurrent.EventExecutor;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;

/** A listening socket. It deals its connections out to the event loops in turn. */
public interface Listener {
  /** A burst of new clients must not wait for a round of I/O each. */
  int ACCEPTS_PER_EVENT = 128;

  /**
   * Accepting fails when descriptors run out. The socket stays ready, so without a pause the event
   * loop would spin.
   */
  int PAUSE_SECONDS = 1;

  /** Takes what a listener accepts. Each call comes on the event loop that it names. */
  interface Acceptor {
    void accept(EventExecutor loop, ClientSocket socket, @Nullable SocketAddress remote);

    /** The listener pauses after this. */
    void fail(EventExecutor loop, Throwable cause);
  }

  SocketAddress localAddress();

  /** Until this is called, clients wait in the kernel's queue. */
  void start(Acceptor acceptor);

  /** Returns once the socket is closed. */
  void close();
}
