package dev.brine.loadtest.replay;

import dev.brine.loadtest.LoadTestException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A growing array of ints in a temporary file, so that a trace may be larger than the heap. */
final class IntSpool implements AutoCloseable {
  private static final int CHUNK_SHIFT = 18;
  private static final int CHUNK_MASK = (1 << CHUNK_SHIFT) - 1;
  private static final int CHUNK_BYTES = Integer.BYTES << CHUNK_SHIFT;

  private final List<IntBuffer> chunks = new ArrayList<>();
  private @Nullable FileChannel file;
  private int size;

  int size() {
    return size;
  }

  int get(int index) {
    return chunks.get(index >>> CHUNK_SHIFT).get(index & CHUNK_MASK);
  }

  void set(int index, int value) {
    chunks.get(index >>> CHUNK_SHIFT).put(index & CHUNK_MASK, value);
  }

  void add(int value) {
    if ((size & CHUNK_MASK) == 0) {
      grow();
    }
    set(size++, value);
  }

  private void grow() {
    try {
      if (file == null) {
        file =
            FileChannel.open(
                Files.createTempFile("brine-trace", null),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
      }
      // Writing first turns a full disk into an exception, where a mapped page would fault.
      long start = file.position();
      for (ByteBuffer zeros = ByteBuffer.allocate(CHUNK_BYTES); zeros.hasRemaining(); ) {
        file.write(zeros);
      }
      ByteBuffer mapped = file.map(FileChannel.MapMode.READ_WRITE, start, CHUNK_BYTES);
      chunks.add(mapped.order(ByteOrder.nativeOrder()).asIntBuffer());
    } catch (IOException e) {
      throw new LoadTestException(
          "Cannot spool the trace to " + System.getProperty("java.io.tmpdir"), e);
    }
  }

  @Override
  public void close() {
    try {
      if (file != null) {
        file.close();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
