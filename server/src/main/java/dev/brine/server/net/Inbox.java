package dev.brine.server.net;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;

/** A connection's input that has arrived and is not yet consumed. It holds no memory when empty. */
final class Inbox {
  private static final int MIN_BLOCK_BYTES = 256;
  private static final int MAX_BLOCK_BYTES = 64 << 10;

  private final ByteBufAllocator allocator;
  private final Deque<ByteBuf> blocks = new ArrayDeque<>(2);

  /** Whether the last block is still the transport's, which is large and may be shared. */
  private boolean borrowed;

  private int size;
  private int heldBytes;

  /** So many bytes at the front are known to hold no newline. */
  private int searchedBytes;

  /** Whether the byte after those is one. */
  private boolean sawNewline;

  private boolean ended;

  Inbox(ByteBufAllocator allocator) {
    this.allocator = allocator;
  }

  int size() {
    return size;
  }

  int heldBytes() {
    return heldBytes;
  }

  /** Notes that the client will send no more. */
  void end() {
    ended = true;
  }

  boolean hasEnded() {
    return ended;
  }

  /** Takes over a buffer. */
  void add(ByteBuf arrived) {
    boolean followsBorrowed = borrowed && !blocks.isEmpty();
    push(arrived);
    if (followsBorrowed) {
      repack(2);
    } else {
      borrowed = true;
    }
  }

  private void push(ByteBuf block) {
    blocks.addLast(block);
    size += block.readableBytes();
    heldBytes += block.capacity();
  }

  void copyTo(byte[] window, int length) {
    ByteBuf first = blocks.peekFirst();
    if (first != null && first.readableBytes() >= length) {
      first.getBytes(first.readerIndex(), window, 0, length);
      return;
    }
    int done = 0;
    for (Iterator<ByteBuf> rest = blocks.iterator(); done < length; ) {
      ByteBuf block = rest.next();
      int piece = Math.min(length - done, block.readableBytes());
      block.getBytes(block.readerIndex(), window, done, piece);
      done += piece;
    }
  }

  /** Moves some bytes, of which there must be one, and returns their number. */
  int moveTo(ByteBuffer target) {
    ByteBuf first = blocks.getFirst();
    int length = Math.min(target.remaining(), first.readableBytes());
    first.getBytes(first.readerIndex(), target.limit(length));
    drop(length);
    return length;
  }

  void drop(int count) {
    size -= count;
    sawNewline &= count <= searchedBytes;
    searchedBytes = Math.max(0, searchedBytes - count);
    int left = count;
    ByteBuf first;
    while ((first = blocks.peekFirst()) != null && first.readableBytes() <= left) {
      left -= first.readableBytes();
      heldBytes -= first.capacity();
      blocks.removeFirst().release();
    }
    if (first != null) {
      first.skipBytes(left);
    }
  }

  /** Reads each byte once, however often it is asked. */
  boolean hasNewline() {
    if (sawNewline) {
      return true;
    }
    int end = size;
    int found = size;
    for (Iterator<ByteBuf> back = blocks.descendingIterator(); end > searchedBytes; ) {
      ByteBuf block = back.next();
      int length = Math.min(block.readableBytes(), end - searchedBytes);
      int before = block.bytesBefore(block.writerIndex() - length, length, (byte) '\n');
      end -= length;
      found = before < 0 ? found : end + before;
    }
    searchedBytes = found;
    sawNewline = found < size;
    return sawNewline;
  }

  /** Gives back what memory it can, before the connection goes quiet. */
  void settle() {
    if (size == 0) {
      clear();
    } else if (heldBytes > 16 * MIN_BLOCK_BYTES + 4L * size) {
      repack(blocks.size());
    } else if (borrowed) {
      repack(1);
    }
  }

  /**
   * Copies the last few blocks into memory of the inbox's own, which grows with what has arrived.
   */
  private void repack(int count) {
    int total = size;
    Deque<ByteBuf> loose = new ArrayDeque<>(count);
    while (loose.size() < count) {
      ByteBuf block = blocks.removeLast();
      size -= block.readableBytes();
      heldBytes -= block.capacity();
      loose.addFirst(block);
    }
    borrowed = false;
    try {
      loose.forEach(
          block -> append(block, Math.max(MIN_BLOCK_BYTES, Math.min(total, MAX_BLOCK_BYTES))));
    } finally {
      loose.forEach(ByteBuf::release);
    }
  }

  private void append(ByteBuf source, int blockBytes) {
    while (source.isReadable()) {
      if (blocks.isEmpty() || !blocks.getLast().isWritable()) {
        push(allocator.directBuffer(blockBytes, blockBytes));
      }
      int piece = Math.min(source.readableBytes(), blocks.getLast().writableBytes());
      blocks.getLast().writeBytes(source, piece);
      size += piece;
    }
  }

  void clear() {
    drop(size);
    borrowed = false;
  }
}
