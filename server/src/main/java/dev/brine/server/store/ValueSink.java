package dev.brine.server.store;

import java.nio.ByteBuffer;

/** Takes a value in pieces. It must copy them: the memory is reused once the entry is closed. */
@FunctionalInterface
public interface ValueSink {
  void write(ByteBuffer source, int offset, int length);
}
