package dev.brine.server.net;

import dev.brine.server.command.IncomingValue;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.util.UncheckedBooleanSupplier;
import java.nio.ByteBuffer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Chooses where a channel reads to: straight into a large value's pages when it can, and otherwise
 * into a buffer that is sized by the recent reads.
 *
 * <p>It also hides the end of the input from Netty where that would close the channel: its io_uring
 * and NIO transports honour half-closure only for TCP.
 */
@SuppressWarnings("deprecation") // Handle is deprecated for ExtendedHandle, which this is too.
final class Receiver extends RecvByteBufAllocator.DelegatingHandle
    implements RecvByteBufAllocator.ExtendedHandle {
  private static final int READS_IN_A_ROW = 4;

  /** Into a shorter run, one more system call costs more than a copy. */
  private static final int DIRECT_FROM_BYTES = 32 << 10;

  private static final int LEAST_READ_BYTES = 2048;

  private final Supplier<@Nullable IncomingValue> target;
  private final Channel channel;
  private final boolean hidesEndOfInput;
  private final RingBypass bypass;

  /** The target is the value, if any, that has room for the channel's very next bytes. */
  Receiver(
      Channel channel,
      RecvByteBufAllocator sizes,
      Supplier<@Nullable IncomingValue> target,
      boolean hidesEndOfInput) {
    super(sizes.newHandle());
    this.bypass = new RingBypass(channel);
    this.target = target;
    this.channel = channel;
    this.hidesEndOfInput = hidesEndOfInput;
  }

  static RecvByteBufAllocator sizesUpTo(int bytes) {
    return new AdaptiveRecvByteBufAllocator(LEAST_READ_BYTES, LEAST_READ_BYTES, bytes)
        .maxMessagesPerRead(READS_IN_A_ROW);
  }

  /** To be called at the end of each read. */
  void prepareNextRead() {
    bypass.set(readsIntoPages());
  }

  boolean readsIntoPages() {
    return directSpace() != null;
  }

  private @Nullable ByteBuffer directSpace() {
    IncomingValue value = target.get();
    ByteBuffer space = value == null ? null : value.space();
    return space != null && space.isDirect() && space.remaining() >= DIRECT_FROM_BYTES
        ? space
        : null;
  }

  @Override
  public ByteBuf allocate(ByteBufAllocator allocator) {
    ByteBuffer space = directSpace();
    return space == null
        ? super.allocate(allocator)
        : new PageBuffer(allocator, space, () -> {}).clear();
  }

  @Override
  public void lastBytesRead(int bytes) {
    if (bytes < 0 && hidesEndOfInput) {
      super.lastBytesRead(0);
      NoMoreReads.announce(channel);
    } else {
      super.lastBytesRead(bytes);
    }
  }

  @Override
  public boolean continueReading(UncheckedBooleanSupplier mayHaveMore) {
    return ((RecvByteBufAllocator.ExtendedHandle) delegate()).continueReading(mayHaveMore);
  }
}
