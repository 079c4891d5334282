package dev.brine.server.net.flow;

import dev.brine.server.store.PinnedValue;
import dev.brine.server.store.ValueSink;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A connection's unconsumed input or unsent output. It holds no memory when it is empty.
 *
 * <p>It is a list of segments, each a pooled block, a run of a pinned value, or <em>borrowed</em>
 * bytes, which still lie in a buffer that the event loop will reuse. Those are usually consumed
 * before that, and so never copied. {@link #settle} copies what is left of them.
 */
public final class ByteQueue {
  private static final int MIN_BLOCK_BYTES = 256;
  private static final int MAX_BLOCK_BYTES = 64 << 10;
  private static final ByteBuffer NOTHING = ByteBuffer.allocateDirect(0);

  private static final class Segment {
    ByteBuffer memory = NOTHING;
    int start;
    int end;
    boolean isBorrowed;

    /** The block that it owns, which may have room after the end. */
    @Nullable ByteBuf block;

    /** The value that it owns. An empty segment after the value's runs does that. */
    @Nullable PinnedValue value;

    @Nullable Segment next;
  }

  private final ByteBufAllocator allocator;

  /** What an empty queue borrows goes here, so an ordinary request allocates nothing. */
  private final Segment reused = new Segment();

  private @Nullable Segment first;
  private @Nullable Segment last;
  private boolean hasBorrowed;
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

  /** The size of its blocks. */
  public long heldBytes() {
    return heldBytes;
  }

  /** How many bytes have left the queue since it was made. */
  public long droppedBytes() {
    return droppedBytes;
  }

  /** Adds bytes without copying them. They must not change before the next {@link #settle}. */
  public void borrow(ByteBuffer source, int offset, int length) {
    if (length > 0) {
      push(first == null ? reused : new Segment(), source, offset, length).isBorrowed = true;
      hasBorrowed = true;
    }
  }

  /** Takes over a value, and closes it when its last byte is dropped, or at {@link #clear}. */
  public void add(PinnedValue value) {
    try {
      value.forEachRun((source, offset, length) -> push(new Segment(), source, offset, length));
    } finally {
      push(new Segment(), NOTHING, 0, 0).value = value;
    }
  }

  private Segment push(Segment segment, ByteBuffer memory, int offset, int length) {
    segment.memory = memory;
    segment.start = offset;
    segment.end = offset + length;
    size += length;
    return link(segment);
  }

  private Segment link(Segment segment) {
    segment.next = null;
    if (last == null) {
      first = segment;
    } else {
      last.next = segment;
    }
    last = segment;
    return segment;
  }

  /** Copies any borrowed bytes, and moves a short remainder out of a large block. */
  public void settle() {
    boolean isSparse = heldBytes > 16 * MIN_BLOCK_BYTES + 4 * size;
    if (first == null || !(hasBorrowed || isSparse)) {
      return;
    }
    Segment rest = first;
    first = null;
    last = null;
    hasBorrowed = false;
    try {
      while (rest != null) {
        Segment next = rest.next;
        if (rest.isBorrowed || (isSparse && rest.block != null)) {
          size -= rest.end - rest.start;
          copy(rest.memory, rest.start, rest.end - rest.start);
          release(rest);
        } else {
          link(rest);
        }
        rest = next;
      }
    } finally {
      // Something is left only if memory has run out, and the connection is then closed.
      for (; rest != null; rest = rest.next) {
        release(rest);
      }
    }
  }

  /** Each new block is about as large as the whole queue, so a trickle makes few of them. */
  private void copy(ByteBuffer source, int offset, int length) {
    for (int done = 0; done < length; ) {
      Segment tail = last;
      if (tail == null || tail.block == null || tail.end == tail.memory.capacity()) {
        long wanted = Math.max(length - done, Math.min(size, heldBytes));
        int capacity = (int) Math.max(MIN_BLOCK_BYTES, Math.min(wanted, MAX_BLOCK_BYTES));
        ByteBuf block = allocator.directBuffer(capacity, capacity);
        tail = push(new Segment(), block.nioBuffer(0, capacity), 0, 0);
        tail.block = block;
        heldBytes += capacity;
      }
      int piece = Math.min(length - done, tail.memory.capacity() - tail.end);
      tail.memory.put(tail.end, source, offset + done, piece);
      tail.end += piece;
      size += piece;
      done += piece;
    }
  }

  /** Copies the first bytes, of which it must have that many. */
  public void copyTo(byte[] target, int length) {
    int done = 0;
    for (Segment each = first; each != null && done < length; each = each.next) {
      int piece = Math.min(length - done, each.end - each.start);
      each.memory.get(each.start, target, done, piece);
      done += piece;
    }
  }

  /** Moves as many bytes as there is room for, to the given index, and returns their number. */
  public int moveTo(ByteBuffer target, int offset, int room) {
    int done = 0;
    for (Segment each = first; each != null && done < room; each = each.next) {
      int piece = Math.min(room - done, each.end - each.start);
      target.put(offset + done, each.memory, each.start, piece);
      done += piece;
    }
    drop(done);
    return done;
  }

  /** Shows where its first bytes lie, in at most so many pieces. */
  public void forEachPiece(int maxPieces, ValueSink sink) {
    int pieces = 0;
    for (Segment each = first; each != null && pieces < maxPieces; each = each.next) {
      if (each.start < each.end) {
        sink.write(each.memory, each.start, each.end - each.start);
        pieces++;
      }
    }
  }

  /** Returns the index of the first such byte from the given index on, or else the size. */
  public long indexOf(byte wanted, long from) {
    long before = 0;
    for (Segment each = first; each != null; each = each.next) {
      for (long i = Math.max(0, from - before); i < each.end - each.start; i++) {
        if (each.memory.get(each.start + (int) i) == wanted) {
          return before + i;
        }
      }
      before += each.end - each.start;
    }
    return size;
  }

  /** Drops the first bytes, of which it must have that many. */
  public void drop(long count) {
    long left = count;
    for (; first != null && first.end - first.start <= left; first = first.next) {
      left -= first.end - first.start;
      release(first);
    }
    if (first != reused) {
      reused.next = null;
    }
    if (first == null) {
      last = null;
    } else {
      first.start += (int) left;
    }
    size -= count;
    droppedBytes += count;
  }

  private void release(Segment segment) {
    if (segment.block != null) {
      heldBytes -= segment.memory.capacity();
      segment.block.release();
    } else if (segment.value != null) {
      segment.value.close();
    }
  }

  /** Frees all that it holds. After a failure of any other method, only this one may be called. */
  public void clear() {
    for (; first != null; first = first.next) {
      release(first);
    }
    last = null;
    size = 0;
  }
}
