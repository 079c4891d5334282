package dev.brine.protocol.request;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Searches byte arrays eight bytes at a time. */
final class Bytes {
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long ONES = 0x0101010101010101L;
  private static final long HIGH_BITS = 0x8080808080808080L;

  private Bytes() {}

  /** The first position of a newline in a range, or the range's end. */
  static int findNewline(byte[] bytes, int from, int end) {
    return find(bytes, from, end, '\n', '\n');
  }

  /** The first position of a space or newline in a range, or the range's end. */
  static int findSeparator(byte[] bytes, int from, int end) {
    return find(bytes, from, end, ' ', '\n');
  }

  private static int find(byte[] bytes, int from, int end, char one, char other) {
    int at = from;
    for (; at < end && at <= bytes.length - Long.BYTES; at += Long.BYTES) {
      long word = (long) WORD.get(bytes, at);
      long found = zeroBytes(word ^ ONES * one) | zeroBytes(word ^ ONES * other);
      if (found != 0) {
        return Math.min(end, at + (Long.numberOfTrailingZeros(found) >>> 3));
      }
    }
    while (at < end && bytes[at] != one && bytes[at] != other) {
      at++;
    }
    return Math.min(at, end);
  }

  /** Sets the high bit of the lowest zero byte. Bits above that one mean nothing. */
  private static long zeroBytes(long word) {
    return (word - ONES) & ~word & HIGH_BITS;
  }

  static int skipSpaces(byte[] bytes, int from, int end) {
    int at = from;
    while (at < end && bytes[at] == ' ') {
      at++;
    }
    return at;
  }

  /** Up to eight bytes as a little-endian word, padded with zeros, with A to Z in lower case. */
  static long lowerCaseWord(byte[] bytes, int from, int length) {
    long word = 0;
    if (from <= bytes.length - Long.BYTES) {
      word = (long) WORD.get(bytes, from) & (length >= 8 ? -1 : (1L << (8 * length)) - 1);
    } else {
      for (int i = Math.min(length, 8) - 1; i >= 0; i--) {
        word = word << 8 | (bytes[from + i] & 0xFF);
      }
    }
    // Adding carries into a byte's high bit exactly if the byte is at least the bound.
    long ascii = word & ~HIGH_BITS;
    long capitals = (ascii + ONES * (0x80 - 'A')) & ~(ascii + ONES * (0x7F - 'Z')) & ~word;
    return word | (capitals & HIGH_BITS) >>> 2;
  }

  static long lowerCaseWord(String text) {
    return lowerCaseWord(text.getBytes(US_ASCII), 0, text.length());
  }
}
