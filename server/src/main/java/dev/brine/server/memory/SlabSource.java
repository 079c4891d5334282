package dev.brine.server.memory;

import static dev.brine.server.memory.Slabs.CACHE_LINE_BYTES;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.MappedByteBuffer;
import java.util.function.IntFunction;

/** Gets slabs from the system. */
public final class SlabSource {
  private static final int STRIDE_BYTES = Slabs.SLAB_BYTES + Slabs.SPARE_BYTES;

  /**
   * The JVM dies if it cannot have memory for its compilers and buffers, so the cache stops short.
   */
  private static final long LEFT_FOR_THE_JVM_BYTES = 64 << 20;

  private final IntFunction<ByteBuffer> system;
  private final int mostAtATime;
  private ByteBuffer rest = ByteBuffer.allocate(0);

  private SlabSource(IntFunction<ByteBuffer> system, int mostAtATime) {
    this.system = system;
    this.mostAtATime = mostAtATime;
  }

  /** Slabs that the collector frees with their cache. */
  public static SlabSource collected() {
    return new SlabSource(ByteBuffer::allocateDirect, 1);
  }

  /**
   * For direct buffers that cost nothing until they are touched. Several slabs share one, since the
   * ends of each cannot have huge pages.
   */
  public static SlabSource untouched(IntFunction<ByteBuffer> system) {
    return new SlabSource(system, 16);
  }

  /** Throws {@link OutOfMemoryError} if the system refuses. */
  synchronized MappedByteBuffer next(boolean isFirst, long expectedSlabs) {
    if (!rest.hasRemaining()) {
      long affordable = (ProcessLimits.bytesLeft() - LEFT_FOR_THE_JVM_BYTES) / STRIDE_BYTES;
      if (affordable < 1 && !isFirst) {
        throw new OutOfMemoryError("the process is close to its ulimit");
      }
      int count = (int) Math.max(1, Math.min(mostAtATime, Math.min(expectedSlabs, affordable / 4)));
      rest =
          system
              .apply(count * STRIDE_BYTES + CACHE_LINE_BYTES)
              .alignedSlice(CACHE_LINE_BYTES)
              .limit(count * STRIDE_BYTES);
    }
    ByteBuffer slab = rest.slice(rest.position(), STRIDE_BYTES);
    rest.position(rest.position() + STRIDE_BYTES);
    return (MappedByteBuffer) slab.order(ByteOrder.LITTLE_ENDIAN);
  }
}
