package dev.brine.server.store;

import java.nio.ByteBuffer;

/** Takes a value in pieces. It must copy them: the memory is reused once the entry is closed. */
@FunctionalInterface
public interface ValueSink {
  void write(ByteBuffer source, int offset, int length);

  /** Takes the start of an array that is at least a page long. */
  default void write(byte[] page, int length) {
    write(ByteBuffer.wrap(page), 0, length);
  }
}
