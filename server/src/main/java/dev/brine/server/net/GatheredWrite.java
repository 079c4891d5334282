package dev.brine.server.net;

import dev.brine.server.store.ValueSink;
import io.netty.channel.unix.Buffer;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Lists stretches of memory, so that one system call can send a range of them from where they lie,
 * to a socket that does not block.
 */
final class GatheredWrite implements ValueSink {
  /** Linux takes 1,024, but a socket's buffer is usually full before. */
  static final int MAX_STRETCHES = 256;

  /** An {@code iovec}: an address and a length. Netty's native libraries are all 64-bit. */
  private static final int STRETCH_BYTES = 2 * Long.BYTES;

  private final ByteBuffer stretches =
      ByteBuffer.allocateDirect(MAX_STRETCHES * STRETCH_BYTES).order(ByteOrder.nativeOrder());
  private boolean isCutShort;

  void clear() {
    stretches.clear();
    isCutShort = false;
  }

  /** What cannot be added is left out with all that follows, and so counts as unsent. */
  @Override
  public void write(ByteBuffer source, int offset, int length) {
    isCutShort |= !stretches.hasRemaining() || !source.isDirect();
    if (!isCutShort && length > 0) {
      stretches.putLong(Buffer.memoryAddress(source) + offset).putLong(length);
    }
  }

  int count() {
    return stretches.position() / STRETCH_BYTES;
  }

  /** Returns how many bytes the kernel took: none if the socket is full or broken. */
  int sendTo(Socket socket, int first, int count) {
    int at = first * STRETCH_BYTES;
    try {
      return switch (count) {
        case 0 -> 0;
        case 1 ->
            socket.sendAddress(stretches.getLong(at), 0, (int) stretches.getLong(at + Long.BYTES));
        default -> (int) socket.writevAddresses(Buffer.memoryAddress(stretches) + at, count);
      };
    } catch (IOException e) {
      return 0;
    }
  }
}
