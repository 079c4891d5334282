package dev.brine.client.internal.net;

import io.netty.util.concurrent.FastThreadLocalThread;

/** A thread that a client owns. Others depend on it, so it must never wait for a reply. */
public final class ClientThread extends FastThreadLocalThread {

  ClientThread(Runnable task, String name) {
    super(task, name);
    setDaemon(true);
  }

  static boolean isCurrent() {
    return Thread.currentThread() instanceof ClientThread;
  }

  public static void refuseToBlock() {
    if (isCurrent()) {
      throw new IllegalStateException(
          "A blocking call on %s would hold up the replies that this I/O thread delivers. Chain on the future instead, or give the client a callbackExecutor."
              .formatted(Thread.currentThread().getName()));
    }
  }
}
