package dev.brine.loadtest.workload;

import static java.nio.charset.StandardCharsets.US_ASCII;

/** Keys such as {@code brine-load0000000042}, whose prefix keeps them apart from real data. */
public final class NumberedKeys implements Keys {
  public static final Keys INSTANCE = new NumberedKeys();

  private static final byte[] PREFIX = "brine-load".getBytes(US_ASCII);

  private NumberedKeys() {}

  @Override
  public void write(int number, byte[] target, int offset) {
    System.arraycopy(PREFIX, 0, target, offset, PREFIX.length);
    // Two halves at once, since each digit has to wait for the division before it.
    int high = number / 100_000;
    int low = number % 100_000;
    for (int at = offset + BYTES - 1; at >= offset + BYTES - 5; at--, high /= 10, low /= 10) {
      target[at] = (byte) ('0' + low % 10);
      target[at - 5] = (byte) ('0' + high % 10);
    }
  }
}
