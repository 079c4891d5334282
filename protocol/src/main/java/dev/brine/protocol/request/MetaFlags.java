package dev.brine.protocol.request;

import dev.brine.protocol.ReplyLine;
import org.jspecify.annotations.Nullable;

/** The flags of a meta command, in their order, and their values in a table indexed by letter. */
public final class MetaFlags {
  /** What may follow a flag's letter. */
  private enum Value {
    NONE,
    EXPTIME,
    UNSIGNED,
    CLIENT_FLAGS,
    MODE,
    OPAQUE
  }

  private static final int FIRST_LETTER = 'A';
  private static final int LETTERS = 'z' - FIRST_LETTER + 1;
  private static final int MAX_OPAQUE_BYTES = 31;
  private static final @Nullable Value[] VALUES = new Value[LETTERS];

  static {
    // P and L are hints for proxies, and are ignored.
    define("bcfhklqstuvxILP", Value.NONE);
    define("NRT", Value.EXPTIME);
    define("CDEJ", Value.UNSIGNED);
    define("F", Value.CLIENT_FLAGS);
    define("M", Value.MODE);
    define("O", Value.OPAQUE);
  }

  private static void define(String letters, Value value) {
    letters.chars().forEach(letter -> VALUES[letter - FIRST_LETTER] = value);
  }

  private final char[] order = new char[ArgumentList.CAPACITY];
  private final long[] values = new long[LETTERS];
  private long present;
  private int count;
  private int opaqueOffset;
  private int opaqueLength;

  public boolean has(char flag) {
    return (present >>> (flag - FIRST_LETTER) & 1) != 0;
  }

  public long value(char flag, long ifAbsent) {
    return has(flag) ? values[flag - FIRST_LETTER] : ifAbsent;
  }

  public int count() {
    return count;
  }

  public char flagAt(int index) {
    return order[index];
  }

  public int opaqueOffset() {
    return opaqueOffset;
  }

  public int opaqueLength() {
    return opaqueLength;
  }

  boolean isOpaqueTooLong() {
    return has('O') && opaqueLength > MAX_OPAQUE_BYTES;
  }

  void clear() {
    present = 0;
    count = 0;
  }

  /** Adds the flag in one argument, and returns what is wrong with it, if anything. */
  @Nullable ReplyLine add(byte[] input, int start, int end, Decimal numbers) {
    int index = input[start] - FIRST_LETTER;
    Value kind = index >= 0 && index < LETTERS ? VALUES[index] : null;
    char flag = (char) input[start];
    if (kind == null) {
      return ReplyLine.INVALID_FLAG;
    } else if (has(flag)) {
      return ReplyLine.DUPLICATE_FLAG;
    }
    present |= 1L << index;
    order[count++] = flag;
    int from = start + 1;
    switch (kind) {
      case NONE -> {}
      case EXPTIME -> values[index] = numbers.signed(input, from, end);
      case UNSIGNED -> values[index] = numbers.unsigned(input, from, end);
      case CLIENT_FLAGS -> values[index] = numbers.unsigned(input, from, end, 0xFFFFFFFFL);
      case MODE -> {
        if (end - from != 1) {
          return ReplyLine.BAD_MODE_LENGTH;
        }
        values[index] = input[from];
      }
      case OPAQUE -> {
        opaqueOffset = from;
        opaqueLength = end - from;
      }
    }
    return numbers.takeFailure() ? badNumber(flag) : null;
  }

  private static ReplyLine badNumber(char flag) {
    return switch (flag) {
      case 'D' -> ReplyLine.BAD_DELTA_VALUE;
      case 'J' -> ReplyLine.BAD_INITIAL_VALUE;
      case 'F' -> ReplyLine.BAD_FORMAT;
      default -> ReplyLine.BAD_TOKEN;
    };
  }
}
