package dev.brine.server.net;

import io.netty.channel.unix.Socket;

/** Which replies gain by the {@link Shortcut}, and how their socket takes them without waiting. */
enum DirectWrites {
  NONE,
  /** On a socket that does not block. */
  ALL,
  /**
   * On io_uring, whose sockets block. It sends the short replies of many sockets in one call, and
   * keeps a socket fuller during a long one.
   */
  MEDIUM_LOANS;

  private static final int MAX_MEDIUM_BYTES = 128 << 10;

  /** For a reply that starts with a loan of so many bytes, which may be none. */
  boolean suit(int loanBytes) {
    return switch (this) {
      case NONE -> false;
      case ALL -> true;
      case MEDIUM_LOANS -> loanBytes > 0 && loanBytes <= MAX_MEDIUM_BYTES;
    };
  }

  /** Returns how many bytes the kernel took. */
  int send(GatheredWrite write, Socket socket) {
    return switch (this) {
      case NONE -> 0;
      case ALL -> write.sendToNonblocking(socket);
      case MEDIUM_LOANS -> write.sendToBlocking(socket);
    };
  }
}
