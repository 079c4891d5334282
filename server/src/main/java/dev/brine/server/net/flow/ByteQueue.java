package dev.brine.server.net.flow;

import dev.brine.server.store.PinnedValue;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;

/**
 * A connection's unconsumed input or unsent output. It holds no memory when it is empty.
 *
 * <pre>
 * front | segment | segment | ... | borrowed bytes | back
 * </pre>
 *
 * A segment is a pooled block or a run of a pinned value. The newest bytes may be
 * <em>borrowed</em>: they still lie in a buffer that the event loop will reuse. Usually they are
 * consumed before that, and nothing is copied or allocated. {@link #settle} copies what is left.
 */
public final class ByteQueue {
  private static final int MIN_BLOCK_BYTES = 256;
  private static final int MAX_BLOCK_BYTES = 64 << 10;

  /** Linux takes 1,024 in one call, but the socket is usually full before. */
  private static final int MAX_PIECES_PER_WRITE = 256;

  private static final ByteBuffer NOTHING = ByteBuffer.allocateDirect(0);

  /** The bytes lie between the position and the limit. A block may have room after them. */
  private record Segment(ByteBuffer bytes, int heldBytes, Runnable release) {}

  private final ByteBufAllocator allocator;
  private final Deque<Segment> segments = new ArrayDeque<>(1);
  private ByteBuffer borrowed = NOTHING;
  private int borrowedStart;
  private int borrowedBytes;
  private long size;
  private long heldBytes;
  private long droppedBytes;

  public ByteQueue(ByteBufAllocator allocator) {
    this.allocator = allocator;
  }

  public long size() {
    return size;
  }

  public boolean isEmpty() {
    return size == 0;
  }

  /** The pooled memory that it holds, which leaves out pinned values and borrowed bytes. */
  public long heldBytes() {
    return heldBytes;
  }

  /** How many bytes have left the queue since it was made. */
  public long droppedBytes() {
    return droppedBytes;
  }

  /** Adds bytes without copying them. They must not change before the next {@link #settle}. */
  @SuppressWarnings("ReferenceEquality") // Equal buffers would not do: it must be the same memory.
  public void borrow(ByteBuffer source, int offset, int length) {
    if (borrowedBytes == 0 || source != borrowed || offset != borrowedStart + borrowedBytes) {
      copyBorrowed();
      borrowed = source;
      borrowedStart = offset;
    }
    borrowedBytes += length;
    size += length;
  }

  /** Takes over a buffer, and releases it when its bytes are dropped. */
  public void add(ByteBuf buffer) {
    copyBorrowed();
    push(new Segment(buffer.nioBuffer(), buffer.capacity(), buffer::release));
    size += buffer.readableBytes();
  }

  /** Takes over a value, and closes it when its last byte is dropped or if this call fails. */
  public void add(PinnedValue value) {
    try {
      copyBorrowed();
      value.forEachRun(
          (source, offset, length) -> {
            push(new Segment(source.slice(offset, length), 0, () -> {}));
            size += length;
          });
    } finally {
      push(new Segment(NOTHING, 0, value::close));
    }
  }

  private void push(Segment segment) {
    segments.addLast(segment);
    heldBytes += segment.heldBytes;
  }

  /** Copies any borrowed bytes, and moves a short remainder out of a large block. */
  public void settle() {
    copyBorrowed();
    if (heldBytes > 16 * MIN_BLOCK_BYTES + 4 * size) {
      List<Segment> sparse = List.copyOf(segments);
      segments.clear();
      heldBytes = 0;
      try {
        sparse.forEach(each -> append(each.bytes, each.bytes.position(), each.bytes.remaining()));
      } finally {
        sparse.forEach(each -> each.release.run());
      }
    }
  }

  private void copyBorrowed() {
    append(borrowed, borrowedStart, borrowedBytes);
    borrowedBytes = 0;
  }

  /** Each new block is about as large as all before it, so a trickle makes few of them. */
  private void append(ByteBuffer source, int offset, int length) {
    for (int done = 0; done < length; ) {
      ByteBuffer last = segments.isEmpty() ? NOTHING : segments.getLast().bytes;
      int end = last.limit();
      int piece = Math.min(length - done, last.capacity() - end);
      if (piece > 0) {
        last.limit(end + piece).put(end, source, offset + done, piece);
        done += piece;
      } else {
        long wanted = Math.max(MIN_BLOCK_BYTES, Math.max(length - done, heldBytes));
        int capacity = (int) Math.min(wanted, MAX_BLOCK_BYTES);
        ByteBuf block = allocator.directBuffer(capacity, capacity);
        push(new Segment(block.nioBuffer(0, capacity).limit(0), capacity, block::release));
      }
    }
  }

  /** Copies the first bytes, of which it must have that many. */
  public void copyTo(byte[] target, int length) {
    int done = 0;
    if (size > borrowedBytes) {
      for (Iterator<Segment> rest = segments.iterator(); done < length && rest.hasNext(); ) {
        ByteBuffer bytes = rest.next().bytes;
        int piece = Math.min(length - done, bytes.remaining());
        bytes.get(bytes.position(), target, done, piece);
        done += piece;
      }
    }
    borrowed.get(borrowedStart, target, done, length - done);
  }

  /**
   * Moves as many bytes as there is room for, from the given index on, and returns their number.
   */
  public int moveTo(ByteBuffer target, int offset, int room) {
    int length = (int) Math.min(size, room);
    int done = 0;
    for (Iterator<Segment> rest = segments.iterator(); done < length && rest.hasNext(); ) {
      ByteBuffer bytes = rest.next().bytes;
      int piece = Math.min(length - done, bytes.remaining());
      target.put(offset + done, bytes, bytes.position(), piece);
      done += piece;
    }
    target.put(offset + done, borrowed, borrowedStart, length - done);
    drop(length);
    return length;
  }

  /** Makes one write, drops what the socket takes, and returns that number of bytes. */
  public int writeTo(ClientSocket socket) throws IOException {
    int written =
        size == borrowedBytes
            ? socket.write(borrowed, borrowedStart, borrowedBytes)
            : socket.write(firstPieces());
    drop(written);
    return written;
  }

  private ByteBuffer[] firstPieces() {
    ByteBuffer[] pieces = new ByteBuffer[Math.min(segments.size() + 1, MAX_PIECES_PER_WRITE)];
    Iterator<Segment> rest = segments.iterator();
    for (int i = 0; i < pieces.length; i++) {
      pieces[i] =
          rest.hasNext() ? rest.next().bytes.slice() : borrowed.slice(borrowedStart, borrowedBytes);
    }
    return pieces;
  }

  /**
   * Returns the index of the first such byte from the given index on, or the size if it has none.
   */
  public long indexOf(byte wanted, long from) {
    copyBorrowed();
    long start = 0;
    for (Segment segment : segments) {
      ByteBuffer bytes = segment.bytes;
      for (long i = Math.max(0, from - start); i < bytes.remaining(); i++) {
        if (bytes.get(bytes.position() + (int) i) == wanted) {
          return start + i;
        }
      }
      start += bytes.remaining();
    }
    return size;
  }

  public void drop(long count) {
    long left = size > borrowedBytes ? dropFromSegments(count) : count;
    borrowedStart += (int) left;
    borrowedBytes -= (int) left;
    size -= count;
    droppedBytes += count;
  }

  /** Returns how many of the bytes lie beyond the segments. */
  private long dropFromSegments(long count) {
    long left = count;
    while (!segments.isEmpty() && segments.getFirst().bytes.remaining() <= left) {
      Segment first = segments.removeFirst();
      left -= first.bytes.remaining();
      heldBytes -= first.heldBytes;
      first.release.run();
    }
    if (segments.isEmpty()) {
      return left;
    }
    ByteBuffer first = segments.getFirst().bytes;
    first.position(first.position() + (int) left);
    return 0;
  }

  /** Frees all that it holds. After a failure of any other method, only this one may be called. */
  public void clear() {
    dropFromSegments(Long.MAX_VALUE);
    borrowedBytes = 0;
    size = 0;
  }
}
