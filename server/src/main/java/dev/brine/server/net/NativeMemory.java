package dev.brine.server.net;

import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.util.ResourceLeakDetector;
import java.nio.ByteBuffer;

/** Memory outside the heap, as Netty gets it. */
public final class NativeMemory {
  private static final int POOL_PAGE_BYTES = 8 << 10;

  /** Chunks of 1 MiB, where Netty's own 4 would be most of what a quiet loop holds. */
  private static final int POOL_CHUNK_ORDER = 7;

  private static final int CACHED_SMALL_BUFFERS = 32;
  private static final int CACHED_LARGE_BUFFERS = 16;

  static {
    // Netty's default takes a stack trace for one buffer in 128, which costs over 1% of the speed.
    if (System.getProperty("io.netty.leakDetection.level") == null) {
      ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
    }
  }

  private NativeMemory() {}

  /**
   * Memory that is never freed. Where the JVM lets Netty, it comes untouched: the JDK would zero
   * all of it in one step that nothing can interrupt.
   */
  public static ByteBuffer allocateForGood(int bytes) {
    return Unpooled.directBuffer(bytes, bytes).nioBuffer(0, bytes);
  }

  static ByteBufAllocator newPool(int threads) {
    return new PooledByteBufAllocator(
        true,
        1,
        threads,
        POOL_PAGE_BYTES,
        POOL_CHUNK_ORDER,
        CACHED_SMALL_BUFFERS,
        CACHED_LARGE_BUFFERS,
        false);
  }
}
