package dev.brine.server.net.transport;

import dev.brine.server.net.flow.ByteQueue;
import dev.brine.server.net.flow.ClientSocket;
import dev.brine.server.store.ValueSink;
import io.netty.channel.IoEventLoop;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.unix.Buffer;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.channels.NotYetConnectedException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A socket whose reads and writes are system calls on the caller's own memory. */
final class EpollSocket implements ClientSocket {
  private static final EpollIoOps BOTH = EpollIoOps.EPOLLIN.with(EpollIoOps.EPOLLOUT);

  private final Socket socket;
  private final EpollHandle handle;
  private final IoVector pieces = IoVector.OF_THREAD.get();
  private @Nullable EpollIoOps watched;

  /** It must be made on the loop's thread. */
  EpollSocket(IoEventLoop loop, Socket socket) {
    this.socket = socket;
    this.handle = new EpollHandle(loop, socket);
  }

  @Override
  public void start(Runnable onReady) {
    handle.register(onReady);
  }

  @Override
  public void watch(Reads reads, boolean writes) {
    EpollIoOps events =
        reads == Reads.NONE
            ? writes ? EpollIoOps.EPOLLOUT : EpollHandle.NOTHING
            : writes ? BOTH : EpollIoOps.EPOLLIN;
    if (!events.equals(watched)) {
      watched = events;
      handle.watch(events);
    }
  }

  @Override
  public int read(ByteBuffer target, int offset, int length) throws IOException {
    return socket.recvAddress(addressOf(target, offset, length), 0, length);
  }

  /** The kernel knows nothing of a buffer's bounds, so they are checked here. */
  private static long addressOf(ByteBuffer buffer, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, buffer.isDirect() ? buffer.limit() : 0);
    return Buffer.memoryAddress(buffer) + offset;
  }

  @Override
  public int write(ByteQueue source) throws IOException {
    pieces.count = 0;
    source.forEachPiece(IoVector.MAX_PIECES, pieces);
    int written =
        pieces.count == 1
            ? socket.sendAddress(pieces.entries.get(0), 0, (int) pieces.entries.get(1))
            : (int) socket.writevAddresses(pieces.address, pieces.count);
    source.drop(written);
    return written;
  }

  /** The argument of {@code writev}: an address and a length for each piece, of 64 bits each. */
  private static final class IoVector implements ValueSink {
    /** Linux takes 1,024, but the socket is usually full before. */
    static final int MAX_PIECES = 256;

    static final ThreadLocal<IoVector> OF_THREAD = ThreadLocal.withInitial(IoVector::new);

    private final ByteBuffer memory = ByteBuffer.allocateDirect(MAX_PIECES * 2 * Long.BYTES);
    final LongBuffer entries = memory.order(ByteOrder.nativeOrder()).asLongBuffer();
    final long address = Buffer.memoryAddress(memory);
    int count;

    @Override
    public void write(ByteBuffer source, int offset, int length) {
      entries.put(2 * count, addressOf(source, offset, length)).put(2 * count + 1, length);
      count++;
    }
  }

  @Override
  public boolean flush() {
    return true;
  }

  @Override
  public boolean shutdownOutput() throws IOException {
    try {
      socket.shutdown(false, true);
      return true;
    } catch (NotYetConnectedException e) {
      throw new IOException("The client has reset the connection", e);
    }
  }

  @Override
  public long heldBytes() {
    return 0;
  }

  @Override
  public void close() {
    handle.close();
  }
}
