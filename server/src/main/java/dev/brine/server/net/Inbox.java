package dev.brine.server.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;

/** A connection's input that has arrived and is not yet consumed. It holds no memory when empty. */
final class Inbox {
  private static final int SMALL_BYTES = 4096;

  private final ByteBufAllocator allocator;
  private ByteBuf bytes = Unpooled.EMPTY_BUFFER;

  /** Whether the buffer is still the transport's, which is large and may be shared. */
  private boolean borrowed;

  Inbox(ByteBufAllocator allocator) {
    this.allocator = allocator;
  }

  int size() {
    return bytes.readableBytes();
  }

  int heldBytes() {
    return bytes.capacity();
  }

  /**
   * Takes over a buffer. Memory grows with what has arrived, not with what a command declares: the
   * expected size only stops it from overshooting.
   */
  void add(ByteBuf arrived, int expectedSize) {
    if (size() == 0) {
      replace(arrived);
      borrowed = true;
      return;
    }
    try {
      int needed = size() + arrived.readableBytes();
      if (borrowed || bytes.writableBytes() < arrived.readableBytes()) {
        boolean expected = expectedSize > needed && expectedSize <= 2L * needed;
        reallocate(expected ? expectedSize + SMALL_BYTES : needed + needed / 2);
      }
      bytes.writeBytes(arrived);
    } finally {
      arrived.release();
    }
  }

  void copyTo(byte[] window, int length) {
    bytes.getBytes(bytes.readerIndex(), window, 0, length);
  }

  void drop(int count) {
    bytes.skipBytes(count);
  }

  /** Gives back what memory it can, before the connection goes quiet. */
  void settle() {
    if (size() == 0) {
      clear();
    } else if (borrowed || bytes.capacity() > SMALL_BYTES + 4L * size()) {
      reallocate(size() + size() / 2);
    }
  }

  void clear() {
    replace(Unpooled.EMPTY_BUFFER);
  }

  private void reallocate(int capacity) {
    replace(allocator.directBuffer(capacity, capacity).writeBytes(bytes));
  }

  private void replace(ByteBuf next) {
    bytes.release();
    bytes = next;
    borrowed = false;
  }
}
