package dev.brine.client.internal.command;

import dev.brine.protocol.KeyEscaping;
import java.util.Arrays;

/** A key's bytes as a map key, in the order of unsigned bytes that {@code scan} uses. */
@SuppressWarnings("ArrayRecordComponent") // Compared by content, and never written to.
record KeyBytes(byte[] bytes) implements Comparable<KeyBytes> {

  @Override
  public int compareTo(KeyBytes other) {
    return Arrays.compareUnsigned(bytes, other.bytes);
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof KeyBytes key && Arrays.equals(bytes, key.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }

  /** Returns the escaped form. */
  @Override
  public String toString() {
    return KeyEscaping.escape(bytes);
  }
}
