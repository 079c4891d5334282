package dev.brine.server.command;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.stream.IntStream;

/** Writes unsigned 64-bit numbers in decimal, without a string. */
public final class Digits {
  static final int MAX_LENGTH = 20;

  private static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

  /** For each number below a thousand: its digits from the low byte up, and their count on top. */
  private static final int[] SMALL = IntStream.range(0, 1000).map(Digits::pack).toArray();

  private Digits() {}

  private static int pack(int value) {
    byte[] bytes = new byte[Integer.BYTES];
    bytes[3] = (byte) writeByDivision(value, bytes, 0);
    return (int) INT.get(bytes, 0);
  }

  /** Returns the position after the number. Up to three bytes from there are overwritten. */
  public static int write(long value, byte[] target, int position) {
    if (value < 0 || value >= SMALL.length) {
      return writeByDivision(value, target, position);
    }
    int packed = SMALL[(int) value];
    INT.set(target, position, packed);
    return position + (packed >>> 24);
  }

  private static int writeByDivision(long value, byte[] target, int position) {
    // Halving first makes the division unsigned.
    long tens = (value >>> 1) / 5;
    int last = position;
    for (long rest = tens; rest > 0; rest /= 10) {
      last++;
    }
    target[last] = (byte) ('0' + value - 10 * tens);
    for (int at = last - 1; at >= position; at--, tens /= 10) {
      target[at] = (byte) ('0' + tens % 10);
    }
    return last + 1;
  }
}
