package dev.brine.server.store;

import java.nio.ByteBuffer;

/**
 * A value that is written into the cache's memory piece by piece, with no lock held. Nobody sees it
 * until it is {@linkplain Entry#put(Upload, Attributes) put}. It belongs to one thread.
 */
public interface Upload extends ValueSink, AutoCloseable {
  /** The most room that one call of {@link #grow} adds. */
  int STEP_BYTES = 256 << 10;

  /** The bytes written so far. */
  int size();

  /** The bytes written, and the room after them. */
  int capacity();

  /**
   * Takes a bounded step towards a capacity, which in a full cache may gain nothing yet. False if
   * there is no memory. No entry may be open.
   */
  boolean grow(int capacity);

  /**
   * Where nothing may be evicted, lets it go past the limit by the size of a value that it will
   * replace.
   */
  default void borrow(int replacedBytes) {}

  /**
   * The next stretch of the room, which must not be empty, to write into and then {@link #advance}
   * over.
   */
  ByteBuffer space();

  void advance(int bytes);

  void read(ValueSink sink);

  @Override
  default void write(ByteBuffer source, int offset, int length) {
    for (int done = 0; done < length; ) {
      ByteBuffer space = space();
      int piece = Math.min(length - done, space.remaining());
      space.put(0, source, offset + done, piece);
      advance(piece);
      done += piece;
    }
  }

  /** Gives back whatever memory has not gone to an item. */
  @Override
  void close();
}
