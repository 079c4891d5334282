package dev.brine.protocol.request;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/** Searches byte arrays eight bytes at a time. A search that fails returns its range's end. */
final class Bytes {
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long ONES = 0x0101010101010101L;
  private static final long HIGH_BITS = 0x8080808080808080L;

  private Bytes() {}

  static int findNewline(byte[] bytes, int from, int end) {
    return find(bytes, from, end, '\n', 1);
  }

  static int findSpace(byte[] bytes, int from, int end) {
    return find(bytes, from, end, ' ', 1);
  }

  /** A blank is a space, a line ending or any other byte below those. */
  static int findBlank(byte[] bytes, int from, int end) {
    return find(bytes, from, end, 0, ' ' + 1);
  }

  /** Finds a space or a newline. */
  static int findSeparator(byte[] bytes, int from, int end) {
    int at = findBlank(bytes, from, end);
    while (at < end && bytes[at] != ' ' && bytes[at] != '\n') {
      at = findBlank(bytes, at + 1, end);
    }
    return at;
  }

  /** Finds the first byte b for which {@code b ^ flip} is below a bound. */
  private static int find(byte[] bytes, int from, int end, int flip, int bound) {
    // A long index keeps the compiler from preparing for a long loop, which this seldom is.
    for (long at = from; at < end; at += Long.BYTES) {
      long word = wordAt(bytes, (int) at) ^ ONES * flip;
      // The lowest such byte borrows, and so sets its high bit. Bits above that one mean nothing.
      long found = (word - ONES * bound) & ~word & HIGH_BITS;
      if (found != 0) {
        return Math.min(end, (int) at + (Long.numberOfTrailingZeros(found) >>> 3));
      }
    }
    return end;
  }

  /** Eight bytes as a little-endian word, with zeros for any past the array's end. */
  static long wordAt(byte[] bytes, int from) {
    return from <= bytes.length - Long.BYTES
        ? (long) WORD.get(bytes, from)
        : (long) WORD.get(Arrays.copyOfRange(bytes, from, from + Long.BYTES), 0);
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
    long word = wordAt(bytes, from) & (length >= 8 ? -1 : (1L << (8 * length)) - 1);
    // Adding carries into a byte's high bit exactly if the byte is at least the bound.
    long ascii = word & ~HIGH_BITS;
    long capitals = (ascii + ONES * (0x80 - 'A')) & ~(ascii + ONES * (0x7F - 'Z')) & ~word;
    return word | (capitals & HIGH_BITS) >>> 2;
  }

  static long lowerCaseWord(String text) {
    return lowerCaseWord(text.getBytes(US_ASCII), 0, text.length());
  }
}
