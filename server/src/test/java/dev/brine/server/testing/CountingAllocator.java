package dev.brine.server.testing;

import io.netty.buffer.AbstractByteBufAllocator;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledHeapByteBuf;
import java.util.Arrays;

/** Counts the bytes that are not yet released, and spoils those that are, so that a use shows. */
public final class CountingAllocator extends AbstractByteBufAllocator {
  private long heldBytes;

  public long heldBytes() {
    return heldBytes;
  }

  @Override
  protected ByteBuf newHeapBuffer(int capacity, int maxCapacity) {
    heldBytes += capacity;
    return new UnpooledHeapByteBuf(this, capacity, maxCapacity) {
      @Override
      protected void freeArray(byte[] array) {
        heldBytes -= array.length;
        Arrays.fill(array, (byte) '?');
      }
    };
  }

  @Override
  protected ByteBuf newDirectBuffer(int capacity, int maxCapacity) {
    return newHeapBuffer(capacity, maxCapacity);
  }

  @Override
  public boolean isDirectBufferPooled() {
    return false;
  }
}
