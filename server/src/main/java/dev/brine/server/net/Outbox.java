package dev.brine.server.net;

import dev.brine.server.store.PinnedValue;
import dev.brine.server.store.ValueSink;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.unix.Socket;
import io.netty.channel.unix.UnixChannel;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * A connection's replies on their way to the kernel. Encrypting makes a copy, so under TLS they are
 * handed on only as fast as they leave.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Failures arrive at exceptionCaught.
class Outbox {
  static final WriteBufferWaterMark ROOMY = new WriteBufferWaterMark(32 << 10, 96 << 10);

  /** The channel is writable only while nothing is unsent. */
  private static final WriteBufferWaterMark TIGHT = new WriteBufferWaterMark(1, 1);

  private static final int ENCRYPTED_PIECE_BYTES = 32 << 10;

  private final Channel channel;
  private final @Nullable Socket socket;
  private final boolean encrypts;
  private final boolean writesDirectly;

  private final Queue<ByteBuf> heldBack = new ArrayDeque<>(0);

  private long heldBackBytes;
  private long lentBytes;
  private long handedOnBytes;
  private boolean tight;

  /** Netty is known to hold nothing, and need not be asked. TLS has writes of its own. */
  private boolean isDrained;

  Outbox(Channel channel, Wire wire) {
    this.channel = channel;
    this.socket = channel instanceof UnixChannel unix ? (Socket) unix.fd() : null;
    this.encrypts = wire.encrypts();
    this.writesDirectly = wire.writesDirectly();
  }

  /** Whether there is room for more replies. */
  boolean hasRoom() {
    return isDrained || (channel.isWritable() && heldBack.isEmpty());
  }

  void setTight(boolean memoryIsShort) {
    if (tight != memoryIsShort) {
      tight = memoryIsShort;
      channel.config().setWriteBufferWaterMark(tight ? TIGHT : ROOMY);
    }
  }

  /** Whether a reply should be sent {@linkplain #sendAtOnce at once}. None may be ahead of it. */
  boolean allowsShortcut() {
    return writesDirectly && unsentBytes() == 0;
  }

  /**
   * Returns how many bytes the kernel took. If the socket is broken, Netty finds out with the rest.
   */
  int sendAtOnce(GatheredWrite write, int firstStretch, int stretches) {
    if (socket == null || !socket.isOpen()) {
      // Its number may be another client's by now.
      return 0;
    }
    int sentBytes = write.sendTo(socket, firstStretch, stretches);
    handedOnBytes += sentBytes;
    return sentBytes;
  }

  void send(byte[] bytes, int length) {
    if (length > 0) {
      add(channel.alloc().ioBuffer(length).writeBytes(bytes, 0, length));
    }
  }

  void send(ByteBuffer bytes) {
    add(channel.alloc().ioBuffer(bytes.remaining()).writeBytes(bytes));
  }

  /** Sends from the loan's own memory what is not sent yet. Closes the loan, whatever happens. */
  void lend(PinnedValue loan, int sentBytes) {
    if (sentBytes >= loan.bytes()) {
      loan.close();
      return;
    }
    Lending lending = new Lending(loan, sentBytes);
    try {
      loan.forEachRun(lending);
    } finally {
      lending.release();
    }
  }

  /** Counts the buffers that still point into a loan, and one more while they are being made. */
  private final class Lending implements ValueSink {
    private final PinnedValue loan;
    private int bytesToSkip;
    private int users = 1;

    Lending(PinnedValue loan, int bytesToSkip) {
      this.loan = loan;
      this.bytesToSkip = bytesToSkip;
    }

    @Override
    public void write(ByteBuffer source, int offset, int length) {
      int skipped = Math.min(bytesToSkip, length);
      bytesToSkip -= skipped;
      if (skipped < length) {
        addRun(source, offset + skipped, length - skipped);
      }
    }

    private void addRun(ByteBuffer source, int offset, int length) {
      ByteBuf run =
          new PageBuffer(
              channel.alloc(),
              source.slice(offset, length),
              () -> {
                lentBytes -= length;
                release();
              });
      users++;
      lentBytes += length;
      add(run);
    }

    void release() {
      if (--users == 0) {
        loan.close();
      }
    }
  }

  private void add(ByteBuf reply) {
    if (encrypts) {
      heldBack.add(reply);
      heldBackBytes += reply.readableBytes();
      handOn();
    } else {
      write(reply);
    }
  }

  /** To be called when the channel has become writable. */
  void handOn() {
    while (!heldBack.isEmpty() && channel.isWritable()) {
      ByteBuf first = heldBack.element();
      ByteBuf piece =
          first.readableBytes() > ENCRYPTED_PIECE_BYTES
              ? first.readRetainedSlice(ENCRYPTED_PIECE_BYTES)
              : heldBack.remove();
      heldBackBytes -= piece.readableBytes();
      write(piece);
    }
  }

  boolean holdsBack() {
    return !heldBack.isEmpty();
  }

  /** Runs an action once the kernel has all that has been handed on, which may be at once. */
  void whenSent(Runnable action) {
    if (unsentBytes() == 0) {
      action.run();
    } else {
      channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> action.run());
    }
  }

  private void write(ByteBuf piece) {
    isDrained = false;
    handedOnBytes += piece.readableBytes();
    channel.write(piece, channel.voidPromise());
  }

  void flush() {
    if (!isDrained) {
      channel.flush();
      ChannelOutboundBuffer unsent = channel.unsafe().outboundBuffer();
      isDrained =
          !encrypts && unsent != null && unsent.isEmpty() && unsent.totalPendingWriteBytes() == 0;
    }
  }

  /** The memory that unsent replies take outside the cache. */
  long heldBytes() {
    return Math.max(0, unsentBytes() + heldBackBytes - lentBytes);
  }

  /** About how much the kernel has taken so far. */
  long sentBytes() {
    ChannelOutboundBuffer unsent = channel.unsafe().outboundBuffer();
    return handedOnBytes - unsentBytes() + (unsent == null ? 0 : unsent.currentProgress());
  }

  private long unsentBytes() {
    ChannelOutboundBuffer unsent = isDrained ? null : channel.unsafe().outboundBuffer();
    return unsent == null ? 0 : unsent.totalPendingWriteBytes();
  }

  /** For a reply that was lost on its way here. */
  void fail(Throwable cause) {
    channel.pipeline().fireExceptionCaught(cause);
  }

  void clear() {
    while (!heldBack.isEmpty()) {
      heldBack.remove().release();
    }
    heldBackBytes = 0;
  }
}
