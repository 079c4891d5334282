package dev.brine.loadtest.workload;

import dev.brine.server.hash.HashFunction;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;

/**
 * The one right value for each key, so that every byte of a reply can be checked without keeping
 * any record. It is the key's number, then a stretch of fixed noise that the number selects.
 */
public final class Values {
  private static final VarHandle STAMP =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);

  /** Few enough that the noise stays in the processor's first cache. */
  private static final int STARTS = 1 << 12;

  private final IntUnaryOperator lengths;
  private final byte[] noise;

  public Values(Range sizes) {
    this(sizes::pick, sizes.max());
  }

  private Values(IntUnaryOperator lengths, int longest) {
    this.lengths = lengths;
    this.noise = new byte[STARTS + longest];
    new SplittableRandom(0).nextBytes(noise);
  }

  /** As many keys have 10 to 100 bytes as have 100 to 1,000, and so on. */
  public static Values evenByMagnitude(Range sizes) {
    double ratio = (double) sizes.max() / sizes.min();
    return new Values(
        bits -> (int) (sizes.min() * Math.pow(ratio, Integer.toUnsignedLong(bits) / 0x1p32)),
        sizes.max());
  }

  public int length(int key) {
    return lengths.applyAsInt(HashFunction.mix(key));
  }

  public void write(int key, byte[] target, int offset) {
    int length = length(key);
    System.arraycopy(noise, key & (STARTS - 1), target, offset, length);
    if (length >= Integer.BYTES) {
      STAMP.set(target, offset, key);
    }
  }

  public byte[] bytes(int key) {
    byte[] value = new byte[length(key)];
    write(key, value, 0);
    return value;
  }

  public boolean matches(int key, byte[] source, int offset, int length) {
    int start = key & (STARTS - 1);
    int stamped = length >= Integer.BYTES ? Integer.BYTES : 0;
    return length == length(key)
        && (stamped == 0 || (int) STAMP.get(source, offset) == key)
        && Arrays.equals(
            source, offset + stamped, offset + length, noise, start + stamped, start + length);
  }
}
