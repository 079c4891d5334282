package dev.brine.server.net.transport;

import dev.brine.server.net.flow.ByteQueue;
import dev.brine.server.net.flow.ClientSocket;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.socket.DuplexChannel;
import io.netty.util.UncheckedBooleanSupplier;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import org.jspecify.annotations.Nullable;

/**
 * Makes a Netty channel, which pushes its input, into a socket to pull from. It buffers one read
 * and one write.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failure to shut down or close changes nothing.
final class ChannelSocket extends ChannelInboundHandlerAdapter implements ClientSocket {
  private static final int LEAST_READ_BYTES = 2048;

  private final Channel channel;
  private final int ioBytes;
  private ByteBuf received = Unpooled.EMPTY_BUFFER;
  private Runnable onReady = () -> {};
  private boolean watchesReads;
  private boolean watchesWrites;
  private boolean hasInputEnded;
  private boolean isOutputShut;
  private int writingBytes;
  private @Nullable IOException failure;

  ChannelSocket(Channel channel, int ioBytes) {
    this.channel = channel;
    this.ioBytes = ioBytes;
  }

  @Override
  public void start(Runnable onReady) {
    this.onReady = onReady;
    RecvByteBufAllocator sizes =
        new AdaptiveRecvByteBufAllocator(LEAST_READ_BYTES, LEAST_READ_BYTES, ioBytes);
    channel.config().setRecvByteBufAllocator(() -> new ReadLimiter(sizes));
  }

  @Override
  public void watch(Reads reads, boolean writes) {
    watchesReads = reads != Reads.NONE;
    watchesWrites = writes;
    readIfEmpty();
    reportReadiness();
  }

  private void readIfEmpty() {
    channel.config().setAutoRead(!received.isReadable() && !hasInputEnded);
  }

  private void reportReadiness() {
    boolean isReadable = received.isReadable() || hasInputEnded || failure != null;
    if ((watchesReads && isReadable) || (watchesWrites && writingBytes == 0)) {
      onReady.run();
    }
  }

  @Override
  public int read(ByteBuffer target, int offset, int length) throws IOException {
    if (received.isReadable()) {
      int taken = Math.min(length, received.readableBytes());
      received.readBytes(target.slice(offset, taken));
      if (!received.isReadable()) {
        releaseReceived();
      }
      return taken;
    }
    throwIfFailed();
    return hasInputEnded ? END_OF_INPUT : 0;
  }

  @Override
  public int write(ByteQueue source) throws IOException {
    throwIfFailed();
    if (!flush()) {
      return 0;
    }
    int length = (int) Math.min(source.size(), ioBytes);
    ByteBuf copy = channel.alloc().directBuffer(length, length);
    copy.writerIndex(source.moveTo(copy.nioBuffer(0, length), 0, length));
    writingBytes = length;
    ChannelFuture written = channel.writeAndFlush(copy);
    written.addListener(done -> endWrite(written.cause()));
    return length;
  }

  private void endWrite(@Nullable Throwable cause) {
    writingBytes = 0;
    if (cause != null) {
      fail(cause);
    }
    reportReadiness();
  }

  @Override
  public boolean flush() {
    return writingBytes == 0;
  }

  @Override
  public boolean shutdownOutput() {
    if (!isOutputShut) {
      isOutputShut = true;
      ((DuplexChannel) channel).shutdownOutput();
    }
    return true;
  }

  @Override
  public long heldBytes() {
    return (long) received.capacity() + writingBytes;
  }

  @Override
  public void close() {
    hasInputEnded = true;
    releaseReceived();
    channel.close();
  }

  private void releaseReceived() {
    received.release();
    received = Unpooled.EMPTY_BUFFER;
  }

  /** {@link ReadLimiter} sees to it that nothing is buffered yet. */
  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    received = (ByteBuf) message;
    if (hasInputEnded) {
      // The read was under way when the socket was closed.
      releaseReceived();
    }
    reportReadiness();
  }

  /** Netty starts its next read after this, unless the last one is still buffered. */
  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    readIfEmpty();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    fail(new ClosedChannelException());
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    fail(cause);
  }

  private void fail(Throwable cause) {
    if (failure == null) {
      failure = cause instanceof IOException io ? io : new IOException(cause);
    }
    reportReadiness();
  }

  private void throwIfFailed() throws IOException {
    if (failure != null) {
      throw failure;
    }
  }

  /**
   * Corrects two habits of Netty's channels. After a client has shut down its side, io_uring reads
   * all that is left, even if reading is paused: it is then given a buffer with no room. And a Unix
   * socket is closed at the end of its input, with replies unsent: so Netty is never told of it.
   */
  @SuppressWarnings("deprecation") // Handle is deprecated for ExtendedHandle, which this is too.
  private final class ReadLimiter extends RecvByteBufAllocator.DelegatingHandle
      implements RecvByteBufAllocator.ExtendedHandle {
    private boolean gaveRoom;

    ReadLimiter(RecvByteBufAllocator sizes) {
      super(sizes.newHandle());
    }

    @Override
    public ByteBuf allocate(ByteBufAllocator allocator) {
      gaveRoom = !received.isReadable();
      // Netty would deliver anything readable in it if the read failed.
      return gaveRoom ? super.allocate(allocator) : allocator.directBuffer(1, 1).setIndex(1, 1);
    }

    @Override
    public void lastBytesRead(int bytes) {
      super.lastBytesRead(Math.max(0, bytes));
      if (bytes < 0 && gaveRoom) {
        hasInputEnded = true;
        reportReadiness();
      }
    }

    @Override
    public boolean continueReading() {
      return false;
    }

    @Override
    public boolean continueReading(UncheckedBooleanSupplier mayHaveMore) {
      return false;
    }
  }
}
