package dev.brine.server.command;

/** Writes unsigned 64-bit numbers in decimal, without a string. */
final class Digits {
  static final int MAX_LENGTH = 20;

  private Digits() {}

  /** Returns the position after the number. */
  static int write(long value, byte[] target, int position) {
    if (value >= 0 && value < 10) {
      target[position] = (byte) ('0' + value);
      return position + 1;
    }
    // Halving first makes the division unsigned.
    long tens = (value >>> 1) / 5;
    int end = position + 2;
    for (long rest = tens; rest >= 10; rest /= 10) {
      end++;
    }
    target[end - 1] = (byte) ('0' + value - 10 * tens);
    for (int at = end - 2; at >= position; at--, tens /= 10) {
      target[at] = (byte) ('0' + tens % 10);
    }
    return end;
  }
}
