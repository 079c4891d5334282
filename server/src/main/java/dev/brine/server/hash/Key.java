package dev.brine.server.hash;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * A reusable holder of one key, as little-endian words with a zero-padded tail.
 *
 * <p>A key is read from the wire once and then hashed twice and compared at least once. In words,
 * each of those is a short loop with no case for the tail.
 */
public final class Key {
  public static final int MAX_BYTES = 250;
  static final int MAX_WORDS = MAX_BYTES / Long.BYTES + 1;

  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final long[] words;
  private int length;

  /** An empty holder with room for any key. */
  public Key() {
    this(MAX_BYTES);
  }

  private Key(int capacity) {
    words = new long[capacity / Long.BYTES + 1];
  }

  /** A holder with room for just this key. */
  public static Key of(byte[] bytes) {
    Key key = new Key(bytes.length);
    key.load(bytes, 0, bytes.length);
    return key;
  }

  public Key copy() {
    Key copy = new Key(length);
    copy.load(this);
    return copy;
  }

  public void load(Key other) {
    length = other.length;
    System.arraycopy(other.words, 0, words, 0, wordCount());
  }

  public void load(byte[] source, int offset, int length) {
    this.length = length;
    int whole = length >>> 3;
    for (int i = 0; i < whole; i++) {
      words[i] = (long) WORD.get(source, offset + 8 * i);
    }
    int tailStart = offset + 8 * whole;
    long tail = 0;
    if (tailStart + 8 <= source.length) {
      tail = (long) WORD.get(source, tailStart) & tailMask();
    } else {
      for (int i = offset + length - 1; i >= tailStart; i--) {
        tail = tail << 8 | (source[i] & 0xFF);
      }
    }
    words[whole] = tail;
  }

  /** Loads from a little-endian buffer that has a readable word beyond the key. */
  public void load(ByteBuffer source, int offset, int length) {
    this.length = length;
    int whole = length >>> 3;
    for (int i = 0; i < whole; i++) {
      words[i] = source.getLong(offset + 8 * i);
    }
    words[whole] = source.getLong(offset + 8 * whole) & tailMask();
  }

  /** Compares with a key of the same length, in a buffer such as {@code load} takes. */
  public boolean equalsAt(ByteBuffer source, int offset) {
    int whole = length >>> 3;
    long difference = words[whole] ^ (source.getLong(offset + 8 * whole) & tailMask());
    for (int i = 0; i < whole; i++) {
      difference |= words[i] ^ source.getLong(offset + 8 * i);
    }
    return difference == 0;
  }

  /** Writes {@link #paddedLength} bytes to a little-endian buffer. */
  public void writeTo(ByteBuffer target, int offset) {
    for (int i = 0; 8 * i < length; i++) {
      target.putLong(offset + 8 * i, words[i]);
    }
  }

  public int length() {
    return length;
  }

  /** The length rounded up to whole words. */
  public static int paddedLength(int length) {
    return (length + 7) & -8;
  }

  public int byteAt(int index) {
    return (int) (words[index >>> 3] >>> (8 * (index & 7))) & 0xFF;
  }

  public byte[] toBytes() {
    byte[] bytes = new byte[length];
    for (int i = 0; i < length; i++) {
      bytes[i] = (byte) byteAt(i);
    }
    return bytes;
  }

  /** Orders by unsigned bytes, a prefix before its extensions. */
  public int compare(Key other) {
    int common = Math.min(wordCount(), other.wordCount());
    for (int i = 0; i < common; i++) {
      if (words[i] != other.words[i]) {
        return Long.compareUnsigned(Long.reverseBytes(words[i]), Long.reverseBytes(other.words[i]));
      }
    }
    return Integer.compare(length, other.length);
  }

  public boolean startsWith(Key prefix) {
    int whole = prefix.length >>> 3;
    return length >= prefix.length
        && Arrays.equals(words, 0, whole, prefix.words, 0, whole)
        && (words[whole] & prefix.tailMask()) == prefix.words[whole];
  }

  /** The whole words and the tail, which is zero if the length is a multiple of eight. */
  int wordCount() {
    return (length >>> 3) + 1;
  }

  long word(int index) {
    return words[index];
  }

  private long tailMask() {
    return (1L << (8 * (length & 7))) - 1;
  }
}
