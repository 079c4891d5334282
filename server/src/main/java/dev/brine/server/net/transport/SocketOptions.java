package dev.brine.server.net.transport;

/**
 * The sizes of the queues and buffers of sockets.
 *
 * @param ioBytes the most that a socket reads or copies at a time
 * @param capsSending whether to bound the unsent bytes that the kernel holds for a socket
 * @param capsReceiving whether to keep the kernel from growing a socket's receive buffer
 */
public record SocketOptions(int backlog, int ioBytes, boolean capsSending, boolean capsReceiving) {
  /** The kernel fills whole packets of up to this size, whatever the cap. */
  private static final int PACKET_BYTES = 64 << 10;

  /** For {@code TCP_NOTSENT_LOWAT}, which does not limit the bytes in flight on a long link. */
  int unsentBytes() {
    return 2 * ioBytes;
  }

  /** For {@code SO_RCVBUF}, which Linux doubles. Less than a packet would stall the sender. */
  int receiveBytes() {
    return Math.max(PACKET_BYTES, 4 * ioBytes);
  }

  /** About what the kernel holds for a capped socket whose client sends and does not read. */
  public long fullSocketBytes() {
    return unsentBytes() + PACKET_BYTES + (long) receiveBytes();
  }
}
