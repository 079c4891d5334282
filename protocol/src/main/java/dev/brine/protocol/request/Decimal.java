package dev.brine.protocol.request;

/** Reads decimal numbers from bytes. A failure is remembered, so one check can follow several. */
public final class Decimal {
  private static final long MAX_UNSIGNED_TENTH = Long.divideUnsigned(-1, 10);

  private boolean failed;

  /** Whether any number since the last call was malformed or out of range. */
  public boolean takeFailure() {
    boolean result = failed;
    failed = false;
    return result;
  }

  /** From 0 to 2^64 - 1, with an optional plus sign. */
  public long unsigned(byte[] bytes, int from, int end) {
    return digits(bytes, from < end && bytes[from] == '+' ? from + 1 : from, end);
  }

  long unsigned(byte[] bytes, int from, int end, long max) {
    long value = unsigned(bytes, from, end);
    failed |= value < 0 || value > max;
    return value;
  }

  long signed(byte[] bytes, int from, int end) {
    boolean negative = from < end && bytes[from] == '-';
    long magnitude = negative ? digits(bytes, from + 1, end) : unsigned(bytes, from, end);
    failed |= magnitude < 0;
    return negative ? -magnitude : magnitude;
  }

  private long digits(byte[] bytes, int from, int end) {
    long value = 0;
    for (int i = from; i < end; i++) {
      int digit = bytes[i] - '0';
      boolean overflows =
          value < 0 || value > MAX_UNSIGNED_TENTH || (value == MAX_UNSIGNED_TENTH && digit > 5);
      if (digit < 0 || digit > 9 || overflows) {
        failed = true;
        return 0;
      }
      value = 10 * value + digit;
    }
    failed |= from == end;
    return value;
  }
}
