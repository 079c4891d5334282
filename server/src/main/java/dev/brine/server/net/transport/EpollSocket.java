package dev.brine.server.net.transport;

import dev.brine.server.net.flow.ClientSocket;
import io.netty.channel.IoEventLoop;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.unix.Buffer;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.NotYetConnectedException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A socket whose reads and writes are system calls on the caller's own memory. */
final class EpollSocket implements ClientSocket {
  private static final EpollIoOps BOTH = EpollIoOps.EPOLLIN.with(EpollIoOps.EPOLLOUT);

  private final Socket socket;
  private final EpollHandle handle;
  private @Nullable EpollIoOps watched;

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

  @Override
  public int write(ByteBuffer source, int offset, int length) throws IOException {
    return socket.sendAddress(addressOf(source, offset, length), 0, length);
  }

  /** The kernel knows nothing of a buffer's bounds, so they are checked here. */
  private static long addressOf(ByteBuffer buffer, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, buffer.isDirect() ? buffer.limit() : 0);
    return Buffer.memoryAddress(buffer) + offset;
  }

  @Override
  public int write(ByteBuffer[] sources) throws IOException {
    return (int) socket.writev(sources, 0, sources.length, Integer.MAX_VALUE);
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
