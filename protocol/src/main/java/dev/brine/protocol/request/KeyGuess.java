package dev.brine.protocol.request;

import dev.brine.protocol.Limits;

/**
 * Where the first key of some input probably is, without parsing it: the second word, or what a
 * binary header says.
 */
public final class KeyGuess {
  private KeyGuess() {}

  public static int start(byte[] input, int end) {
    return Math.min(
        end,
        isBinary(input, end)
            ? BinaryParser.HEADER_BYTES + (input[4] & 0xFF)
            : Bytes.findBlank(input, 0, end) + 1);
  }

  /** Within the limit on keys, and perhaps zero. */
  public static int length(byte[] input, int start, int end) {
    int limit = Math.min(end, start + Limits.MAX_KEY_BYTES);
    return isBinary(input, end)
        ? Math.min(limit - start, input[3] & 0xFF)
        : Bytes.findBlank(input, start, limit) - start;
  }

  private static boolean isBinary(byte[] input, int end) {
    return end >= BinaryParser.HEADER_BYTES && input[0] == BinaryParser.MAGIC;
  }
}
