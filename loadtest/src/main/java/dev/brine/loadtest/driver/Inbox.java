package dev.brine.loadtest.driver;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.brine.loadtest.report.Escape;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The bytes that a connection has read but not yet understood, and a cursor on one line of them.
 */
final class Inbox {
  private static final int MAX_LINE_BYTES = 1 << 12;
  private static final int MAX_VALUE_DIGITS = 9;

  byte[] bytes = new byte[1 << 16];

  /** Where the current line starts. */
  int start;

  /** Where the next line or the value starts, once {@link #findLine} has succeeded. */
  int afterLine;

  private ByteBuffer view = ByteBuffer.wrap(bytes);
  private int end;

  /** Returns the count of bytes, or -1 if the server has closed the connection. */
  int readFrom(Pipe pipe) throws IOException {
    System.arraycopy(bytes, start, bytes, 0, end - start);
    end -= start;
    start = 0;
    if (end == bytes.length) {
      bytes = Arrays.copyOf(bytes, 2 * end);
      view = ByteBuffer.wrap(bytes);
    }
    int count = pipe.read(view.position(end));
    end += Math.max(0, count);
    return count;
  }

  boolean isEmpty() {
    return start == end;
  }

  /** Whether a whole line is here. The caller knows that its first bytes do not end it. */
  boolean findLine(int skipped) throws BadReply {
    for (int at = start + skipped; at < end; at++) {
      if (bytes[at] == '\n') {
        afterLine = at + 1;
        return true;
      }
    }
    if (end - start > MAX_LINE_BYTES) {
      throw unexpected();
    }
    return false;
  }

  boolean startsWith(byte[] prefix) {
    return holdsAt(0, prefix, 0, prefix.length);
  }

  boolean holdsAt(int offset, byte[] text, int textOffset, int length) {
    int from = start + offset;
    return from + length <= end
        && Arrays.equals(bytes, from, from + length, text, textOffset, textOffset + length);
  }

  /** The number that ends the line. */
  int lastNumber() throws BadReply {
    int value = 0;
    int digits = 0;
    for (int at = afterLine - 3, place = 1;
        at >= start && bytes[at] >= '0' && bytes[at] <= '9';
        at--) {
      value += (bytes[at] - '0') * place;
      place *= 10;
      digits++;
    }
    if (digits == 0 || digits > MAX_VALUE_DIGITS) {
      throw unexpected();
    }
    return value;
  }

  /** Whether the line is followed by a whole value of this length, with its own line end. */
  boolean hasValue(int length) throws BadReply {
    if (end - afterLine < length + 2) {
      return false;
    } else if (bytes[afterLine + length] != '\r' || bytes[afterLine + length + 1] != '\n') {
      throw new BadReply("a value that is not as long as " + Escape.excerpt(line()) + " says");
    }
    return true;
  }

  void skipLine() {
    start = afterLine;
  }

  void skipValue(int length) {
    start = afterLine + length + 2;
  }

  String line() {
    String text = new String(bytes, start, Math.min(end - start, MAX_LINE_BYTES), ISO_8859_1);
    return text.lines().findFirst().orElse("");
  }

  BadReply unexpected() {
    return new BadReply(Escape.excerpt(line()));
  }
}
