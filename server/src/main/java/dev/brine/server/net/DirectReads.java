package dev.brine.server.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.IoEvent;
import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.AbstractEpollStreamChannel;
import io.netty.channel.epoll.EpollIoEvent;
import io.netty.channel.epoll.EpollIoHandle;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.unix.Buffer;
import io.netty.channel.unix.FileDescriptor;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Reads an epoll loop's requests into one buffer, and hands them straight to their connection.
 * Netty's way leads through a dozen objects of each channel, which a busy loop finds out of the
 * processor's cache. Netty still gets every event but plain input, and all of TLS.
 */
final class DirectReads extends ForwardingIoHandler {
  /** A handler that can take its input past the pipeline, if it is the first there. */
  interface Taker {
    /** If not, the read is left to Netty. */
    boolean takesDirectRead();

    /** Does the work of a read and its completion. It should not keep the buffer for long. */
    void takeDirectRead(ByteBuf arrived);
  }

  private final ByteBufAllocator allocator;
  private final int readBytes;
  private @Nullable ByteBuf buffer;
  private long bufferAddress;

  DirectReads(IoHandler epoll, ByteBufAllocator allocator, int readBytes) {
    super(epoll);
    this.allocator = allocator;
    this.readBytes = readBytes;
  }

  @Override
  public IoRegistration register(IoHandle handle) throws Exception {
    return super.register(
        ForwardingIoHandle.channelOf(handle) instanceof AbstractEpollStreamChannel channel
            ? new Reader(channel.pipeline(), (EpollIoHandle) handle)
            : handle);
  }

  /** What gathered connections still hold of it is left alone. */
  private ByteBuf bufferWithRoom() {
    if (buffer != null && buffer.refCnt() == 1) {
      return buffer.clear();
    } else if (buffer == null || buffer.writableBytes() < readBytes) {
      releaseBuffer();
      ByteBuf fresh = allocator.directBuffer(readBytes + Gathering.MAX_HELD_BYTES);
      // This too may run out of memory, and no buffer must be left with another's address.
      bufferAddress = Buffer.memoryAddress(fresh.nioBuffer(0, fresh.capacity()));
      buffer = fresh;
    }
    return buffer;
  }

  private void releaseBuffer() {
    if (buffer != null) {
      buffer.release();
      buffer = null;
    }
  }

  @Override
  public void destroy() {
    releaseBuffer();
    super.destroy();
  }

  @SuppressWarnings("try") // Netty's interface lets close() throw anything.
  private final class Reader extends ForwardingIoHandle implements EpollIoHandle {
    private final ChannelPipeline pipeline;
    private final Socket socket;
    private @Nullable Taker taker;

    Reader(ChannelPipeline pipeline, EpollIoHandle netty) {
      super(netty);
      this.pipeline = pipeline;
      this.socket = (Socket) netty.fd();
    }

    @Override
    public void handle(IoRegistration registration, IoEvent event) {
      if (!(isPlainInput((EpollIoEvent) event) && readDirectly())) {
        super.handle(registration, event);
      }
    }

    private boolean isPlainInput(EpollIoEvent event) {
      return event.ops().value() == EpollIoOps.EPOLLIN.value();
    }

    /** False if nothing was read. An end of input stays in the socket, for Netty to find. */
    private boolean readDirectly() {
      if (taker == null && pipeline.first() instanceof Taker first) {
        taker = first;
      }
      try {
        return taker != null && taker.takesDirectRead() && readFor(taker);
      } catch (IOException | RuntimeException | Error e) {
        pipeline.fireExceptionCaught(e);
        return true;
      }
    }

    private boolean readFor(Taker ready) throws IOException {
      ByteBuf into = bufferWithRoom();
      int start = into.writerIndex();
      int length = socket.recvAddress(bufferAddress, start, start + readBytes);
      if (length > 0) {
        ready.takeDirectRead(into.writerIndex(start + length).readRetainedSlice(length));
      }
      return length > 0;
    }

    @Override
    public FileDescriptor fd() {
      return socket;
    }
  }
}
