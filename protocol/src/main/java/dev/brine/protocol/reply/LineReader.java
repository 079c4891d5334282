package dev.brine.protocol.reply;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.brine.protocol.Limits;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Gathers one line that may arrive in pieces, then hands it out word by word. */
final class LineReader {
  private static final int MAX_QUOTED_BYTES = 200;
  private static final long MAX_UNSIGNED_TENTH = Long.divideUnsigned(-1, 10);

  private final byte[] bytes = new byte[Limits.MAX_LINE_BYTES];
  private int gathered;
  private int length;
  private int cursor;

  /** Takes bytes up to the end of the line, and returns whether it got there. */
  boolean gather(ByteBuffer input) throws MalformedReplyException {
    int position = input.position();
    int limit = input.limit();
    int count = gathered;
    while (position < limit) {
      byte next = input.get(position++);
      if (next == '\n') {
        input.position(position);
        return finish(count);
      }
      if (count == bytes.length) {
        length = count;
        throw malformed("a line longer than " + bytes.length + " bytes");
      }
      bytes[count++] = next;
    }
    input.position(position);
    gathered = count;
    return false;
  }

  private boolean finish(int count) throws MalformedReplyException {
    gathered = 0;
    cursor = 0;
    length = count;
    if (count == 0 || bytes[count - 1] != '\r') {
      throw malformed("a line that does not end in CRLF");
    }
    length--;
    return true;
  }

  boolean hasMore() {
    while (cursor < length && bytes[cursor] == ' ') {
      cursor++;
    }
    return cursor < length;
  }

  void expectEnd() throws MalformedReplyException {
    if (hasMore()) {
      throw malformed("a line with too many words");
    }
  }

  boolean startsWithDigit() {
    return length > 0 && bytes[0] >= '0' && bytes[0] <= '9';
  }

  /** Moves past the next word if it is the given one. */
  boolean take(String word) {
    int end = cursor + word.length();
    if (end > length || (end < length && bytes[end] != ' ')) {
      return false;
    }
    for (int i = 0; i < word.length(); i++) {
      if (bytes[cursor + i] != word.charAt(i)) {
        return false;
      }
    }
    cursor = end;
    return true;
  }

  /** Moves past the next word if it names one of the constants, and returns that constant. */
  <E extends Enum<E>> @Nullable E takeOneOf(E[] constants) {
    for (E constant : constants) {
      if (take(constant.name())) {
        return constant;
      }
    }
    return null;
  }

  /** Takes the letter that opens a meta flag. Call {@link #hasMore} first. */
  char letter() {
    return (char) bytes[cursor++];
  }

  void skipRestOfWord() {
    while (cursor < length && bytes[cursor] != ' ') {
      cursor++;
    }
  }

  byte[] word() throws MalformedReplyException {
    int start = startOfWord();
    skipRestOfWord();
    return Arrays.copyOfRange(bytes, start, cursor);
  }

  /** Returns the next word with one character for each byte. */
  String text() throws MalformedReplyException {
    return new String(word(), ISO_8859_1);
  }

  /** Returns the rest of the line in a form that is safe to log. */
  String rest() {
    return hasMore() ? printable(cursor, length) : "";
  }

  /** Reads a decimal number no larger than {@code max}, both taken as unsigned. */
  long unsigned(long max) throws MalformedReplyException {
    startOfWord();
    long value = 0;
    for (; cursor < length && bytes[cursor] != ' '; cursor++) {
      int digit = bytes[cursor] - '0';
      if (digit < 0 || digit > 9) {
        throw malformed("a word where a number belongs");
      }
      long next = value * 10 + digit;
      boolean overflow =
          value < 0 || value > MAX_UNSIGNED_TENTH || (value == MAX_UNSIGNED_TENTH && next >= 0);
      if (overflow || Long.compareUnsigned(next, max) > 0) {
        throw malformed("a number above " + Long.toUnsignedString(max));
      }
      value = next;
    }
    return value;
  }

  /** Reads a count of seconds, where -1 stands for no expiry. */
  long secondsLeft() throws MalformedReplyException {
    startOfWord();
    return take("-1") ? -1 : unsigned(Long.MAX_VALUE);
  }

  private int startOfWord() throws MalformedReplyException {
    if (!hasMore()) {
      throw malformed("a line with too few words");
    }
    return cursor;
  }

  MalformedReplyException malformed(String what) {
    String quoted = printable(0, Math.min(length, MAX_QUOTED_BYTES));
    return new MalformedReplyException(
        what + ": \"" + quoted + (length > MAX_QUOTED_BYTES ? "...\"" : "\""));
  }

  private String printable(int from, int to) {
    var text = new StringBuilder(to - from);
    for (int i = from; i < to; i++) {
      if (bytes[i] >= ' ' && bytes[i] < 0x7f) {
        text.append((char) bytes[i]);
      } else {
        HexFormat.of().toHexDigits(text.append("\\x"), bytes[i]);
      }
    }
    return text.toString();
  }
}
