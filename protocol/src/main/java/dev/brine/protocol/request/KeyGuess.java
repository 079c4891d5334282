package dev.brine.protocol.request;

import dev.brine.protocol.Limits;

/** Where the first key of some input probably is, without parsing it: the second word. */
public final class KeyGuess {
  private KeyGuess() {}

  public static int start(byte[] input, int end) {
    return Math.min(end, Bytes.findBlank(input, 0, end) + 1);
  }

  /** Within the limit on keys, and perhaps zero. */
  public static int length(byte[] input, int start, int end) {
    return Bytes.findBlank(input, start, Math.min(end, start + Limits.MAX_KEY_BYTES)) - start;
  }
}
