package dev.brine.server.net;

import static java.util.Objects.requireNonNull;

import io.netty.channel.Channel;
import io.netty.channel.uring.IoUringIoOps;
import io.netty.channel.uring.IoUringSocketChannel;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * The private fields of Netty 4.2.21's io_uring transport that Brine uses. Each only makes reading
 * cheaper, so a Netty that lacks them still works.
 */
final class RingInternals {
  private static final Class<?> STREAM_CHANNEL = IoUringSocketChannel.class.getSuperclass();
  private static final @Nullable VarHandle BUFFER_RING = find(STREAM_CHANNEL, "bufferRing");
  private static final @Nullable VarHandle OUTSTANDING_READS =
      find(STREAM_CHANNEL.getSuperclass(), "numOutstandingReads");
  private static final @Nullable VarHandle OPS_FLAGS = find(IoUringIoOps.class, "flags");
  private static final @Nullable VarHandle OPS_DATA = find(IoUringIoOps.class, "data");

  private RingInternals() {}

  private static @Nullable VarHandle find(Class<?> owner, String field) {
    try {
      return MethodHandles.privateLookupIn(owner, MethodHandles.lookup())
          .unreflectVarHandle(owner.getDeclaredField(field));
    } catch (ReflectiveOperationException | LinkageError e) {
      return null;
    }
  }

  /** The other methods need this. */
  static boolean areAvailable() {
    return BUFFER_RING != null
        && OUTSTANDING_READS != null
        && OPS_FLAGS != null
        && OPS_DATA != null;
  }

  /** Returns the ring of buffers that the channel had. */
  static @Nullable Object exchangeBufferRing(Channel channel, @Nullable Object ring) {
    return requireNonNull(BUFFER_RING).getAndSet(channel, ring);
  }

  /** Whether more completions of the channel's read will follow the one that it is about to get. */
  static void expectMoreCompletions(Channel channel, boolean more) {
    requireNonNull(OUTSTANDING_READS).set(channel, (short) (more ? -1 : 1));
  }

  static byte flagsOf(IoUringIoOps ops) {
    return (byte) requireNonNull(OPS_FLAGS).get(ops);
  }

  static long userDataOf(IoUringIoOps ops) {
    return (long) requireNonNull(OPS_DATA).get(ops);
  }
}
