package dev.brine.server.net;

import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.UnpooledDirectByteBuf;
import java.nio.ByteBuffer;

/** A stretch of the cache's memory, for the kernel to read or write where it lies. */
final class PageBuffer extends UnpooledDirectByteBuf {
  private final Runnable whenReleased;

  /** It starts out full. */
  PageBuffer(ByteBufAllocator allocator, ByteBuffer memory, Runnable whenReleased) {
    super(allocator, memory, memory.remaining());
    this.whenReleased = whenReleased;
  }

  @Override
  protected void deallocate() {
    super.deallocate();
    whenReleased.run();
  }
}
