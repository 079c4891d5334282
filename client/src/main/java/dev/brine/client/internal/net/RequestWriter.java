package dev.brine.client.internal.net;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.util.concurrent.TimeUnit;

/**
 * Copies a node's waiting requests into as few writes as it can, keeping their order.
 *
 * <p>Gets that stand next to each other share one {@code get} line, because memcached makes a
 * system call for each line that it answers. Confined to the I/O thread.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write comes back as exceptionCaught.
final class RequestWriter {
  /** Requests are gathered in buffers of this size. A larger one gets its own. */
  private static final int BUFFER_BYTES = 16 * 1024;

  private static final int MAX_GETS_PER_LINE = 100;
  private static final long SHARING_PAUSE_NANOS = TimeUnit.MINUTES.toNanos(1);
  private static final int COMMAND_BYTES = "get".length();
  private static final int CRLF_BYTES = 2;

  private final Backlog backlog;
  private long shareFromNanos = System.nanoTime();

  RequestWriter(Backlog backlog) {
    this.backlog = backlog;
  }

  /**
   * Gives each get its own line for a while. A proxy fails a whole line for one dead server behind
   * it, and that must not go on failing other callers' keys.
   */
  void pauseSharing() {
    shareFromNanos = System.nanoTime() + SHARING_PAUSE_NANOS;
  }

  /** Sends as much as the socket takes, with one flush. The rest can still time out unsent. */
  void writeTo(Channel channel) {
    int maxGets = System.nanoTime() - shareFromNanos >= 0 ? MAX_GETS_PER_LINE : 1;
    ByteBuf buffer = null;
    Request<?> lastGet = null;
    int getsOnLine = 0;
    Request<?> request;
    while (channel.isWritable() && (request = backlog.nextToSend()) != null) {
      byte[] wire = request.wire;
      if (buffer == null || buffer.writableBytes() < wire.length) {
        if (buffer != null) {
          channel.write(buffer, channel.voidPromise());
        }
        buffer = channel.alloc().ioBuffer(Math.max(BUFFER_BYTES, wire.length));
        lastGet = null;
      }
      if (lastGet != null && request.isPlainGet() && getsOnLine < maxGets) {
        lastGet.nextOnLine = request;
        getsOnLine++;
        buffer.writerIndex(buffer.writerIndex() - CRLF_BYTES);
        buffer.writeBytes(wire, COMMAND_BYTES, wire.length - COMMAND_BYTES);
      } else {
        getsOnLine = 1;
        buffer.writeBytes(wire);
      }
      lastGet = request.isPlainGet() ? request : null;
    }
    if (buffer != null) {
      channel.writeAndFlush(buffer, channel.voidPromise());
    }
  }
}
