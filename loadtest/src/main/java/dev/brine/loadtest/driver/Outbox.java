package dev.brine.loadtest.driver;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.loadtest.workload.Keys;
import dev.brine.loadtest.workload.Values;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** The bytes that a connection has yet to write. */
final class Outbox {
  /** The JDK copies all that it is offered, even when the socket takes little. */
  private static final int MAX_WRITE_BYTES = 256 << 10;

  private byte[] bytes = new byte[1 << 12];
  private ByteBuffer view = ByteBuffer.wrap(bytes);
  private int written;
  private int end;

  @CanIgnoreReturnValue
  Outbox put(byte[] text) {
    int at = reserve(text.length);
    System.arraycopy(text, 0, bytes, at, text.length);
    return this;
  }

  @CanIgnoreReturnValue
  Outbox key(Request request, int index) {
    int at = reserve(Keys.BYTES);
    System.arraycopy(request.keyBytes, index * Keys.BYTES, bytes, at, Keys.BYTES);
    return this;
  }

  @CanIgnoreReturnValue
  Outbox value(Values values, int keyNumber) {
    int at = reserve(values.length(keyNumber));
    values.write(keyNumber, bytes, at);
    return this;
  }

  @CanIgnoreReturnValue
  Outbox number(int value) {
    int start = reserve(digits(value));
    for (int at = end - 1, rest = value; at >= start; at--, rest /= 10) {
      bytes[at] = (byte) ('0' + rest % 10);
    }
    return this;
  }

  static int digits(int value) {
    int digits = 1;
    for (int rest = value; rest >= 10; rest /= 10) {
      digits++;
    }
    return digits;
  }

  private int reserve(int length) {
    if (length > bytes.length - end) {
      // What is already written goes, or a connection that never drains would grow without end.
      int unwritten = end - written;
      bytes = Arrays.copyOfRange(bytes, written, written + 2 * (unwritten + length));
      view = ByteBuffer.wrap(bytes);
      written = 0;
      end = unwritten;
    }
    end += length;
    return end - length;
  }

  /** Writes what the socket will take. True if nothing is left. */
  boolean drainTo(Pipe pipe) throws IOException {
    do {
      boolean tookAll =
          pipe.write(view.limit(Math.min(end, written + MAX_WRITE_BYTES)).position(written));
      written = view.position();
      if (!tookAll) {
        return false;
      }
    } while (written < end);
    written = 0;
    end = 0;
    return true;
  }
}
