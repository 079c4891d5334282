package dev.brine.loadtest.workload;

import static java.nio.charset.StandardCharsets.US_ASCII;

/** Turns key numbers into keys. All have the same length, so that kinds compare fairly. */
@FunctionalInterface
public interface Keys {
  int BYTES = 20;

  void write(int number, byte[] target, int offset);

  default byte[] bytes(int number) {
    byte[] key = new byte[BYTES];
    write(number, key, 0);
    return key;
  }

  default String text(int number) {
    return new String(bytes(number), US_ASCII);
  }
}
