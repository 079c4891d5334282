package dev.brine.server.net;

import io.netty.channel.Channel;
import io.netty.channel.uring.IoUringDomainSocketChannel;
import io.netty.channel.uring.IoUringSocketChannel;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Has an io_uring channel read into its {@link Receiver}'s buffers for a while, rather than the
 * loop's ring of buffers. Netty 4.2.21 fixes that choice when the channel is registered, so this
 * sets its private field. Without the field, large values are just copied once more.
 */
final class RingBypass {
  private static final @Nullable VarHandle RING = findField();

  private final Channel channel;

  /** The channel's ring, while it is bypassed. */
  private @Nullable Object ring;

  RingBypass(Channel channel) {
    this.channel = channel;
  }

  private static @Nullable VarHandle findField() {
    try {
      Class<?> owner = IoUringSocketChannel.class.getSuperclass();
      return MethodHandles.privateLookupIn(owner, MethodHandles.lookup())
          .unreflectVarHandle(owner.getDeclaredField("bufferRing"));
    } catch (ReflectiveOperationException | LinkageError e) {
      return null;
    }
  }

  static boolean isAvailable() {
    return RING != null;
  }

  /** Only between two reads: one that is under way needs the ring that it started with. */
  void set(boolean bypasses) {
    if (RING == null || bypasses == (ring != null)) {
      return;
    } else if (!bypasses) {
      RING.set(channel, ring);
      ring = null;
    } else if (channel instanceof IoUringSocketChannel
        || channel instanceof IoUringDomainSocketChannel) {
      ring = RING.getAndSet(channel, null);
    }
  }
}
