package dev.brine.loadtest.engine;

import dev.brine.server.store.Upload;
import dev.brine.server.store.ValueSink;
import java.nio.ByteBuffer;

/** An upload into the array that Caffeine will keep. */
final class HeapUpload implements Upload {
  final byte[] bytes;
  private int size;

  HeapUpload(int length) {
    bytes = new byte[length];
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public int capacity() {
    return bytes.length;
  }

  @Override
  public boolean grow(int capacity) {
    return capacity <= bytes.length;
  }

  @Override
  public ByteBuffer space() {
    return ByteBuffer.wrap(bytes, size, bytes.length - size).slice();
  }

  @Override
  public void advance(int count) {
    size += count;
  }

  @Override
  public void read(ValueSink sink) {
    sink.write(ByteBuffer.wrap(bytes), 0, size);
  }

  @Override
  public void close() {}
}
