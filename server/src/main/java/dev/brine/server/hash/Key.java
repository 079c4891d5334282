package dev.brine.server.hash;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A reusable holder of one key, as little-endian words with a zero-padded tail.
 *
 * <p>A key is read from the wire once and then hashed twice and compared at least once. In words,
 * none of that needs a case for the tail. Most keys fit in the first four words, the head, which is
 * always filled and handled without a loop: setting one up costs more than the work itself.
 */
public final class Key {
  public static final int MAX_BYTES = 250;

  /** A buffer must be readable for this many bytes from a key's start, and a word past its end. */
  public static final int HEAD_BYTES = 32;

  static final int HEAD_WORDS = HEAD_BYTES / Long.BYTES;
  static final int MAX_WORDS = MAX_BYTES / Long.BYTES + 1;

  /**
   * At 32 + n, the mask that keeps a word's first n bytes: none below zero, and all above eight.
   */
  private static final long[] MASKS =
      IntStream.rangeClosed(-HEAD_BYTES, 0xFF)
          .mapToLong(n -> n >= Long.BYTES ? -1 : (1L << (8 * Math.max(n, 0))) - 1)
          .toArray();

  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final long[] words;
  private int length;

  /** An empty holder with room for any key. */
  public Key() {
    this(MAX_BYTES);
  }

  private Key(int capacity) {
    words = new long[Math.max(HEAD_WORDS, capacity / Long.BYTES + 1)];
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
    System.arraycopy(other.words, 0, words, 0, Math.max(HEAD_WORDS, wordCount()));
  }

  public void load(byte[] source, int offset, int length) {
    this.length = length;
    if (offset + HEAD_BYTES + length > source.length) {
      loadWithoutSlack(source, offset);
      return;
    }
    loadWord(source, offset, 3);
    loadWord(source, offset, 2);
    loadWord(source, offset, 1);
    loadWord(source, offset, 0);
    for (int i = HEAD_WORDS; i < wordCount(); i++) {
      loadWord(source, offset, i);
    }
  }

  private void loadWord(byte[] source, int offset, int index) {
    words[index] = (long) WORD.get(source, offset + 8 * index) & mask(index);
  }

  private void loadWithoutSlack(byte[] source, int offset) {
    int wholeWords = length / Long.BYTES;
    Arrays.fill(words, wholeWords, Math.max(HEAD_WORDS, wordCount()), 0);
    for (int i = 0; i < wholeWords; i++) {
      loadWord(source, offset, i);
    }
    for (int at = Long.BYTES * wholeWords; at < length; at++) {
      words[wholeWords] |= Byte.toUnsignedLong(source[offset + at]) << (8 * (at & 7));
    }
  }

  /** Loads from a little-endian buffer. */
  public void load(ByteBuffer source, int offset, int length) {
    this.length = length;
    words[3] = wordAt(source, offset, 3);
    words[2] = wordAt(source, offset, 2);
    words[1] = wordAt(source, offset, 1);
    words[0] = wordAt(source, offset, 0);
    for (int i = HEAD_WORDS; i < wordCount(); i++) {
      words[i] = wordAt(source, offset, i);
    }
  }

  /** Compares with a key of the same length in a little-endian buffer. */
  public boolean equalsAt(ByteBuffer source, int offset) {
    long difference = differenceAt(source, offset, 3) | differenceAt(source, offset, 2);
    difference |= differenceAt(source, offset, 1) | differenceAt(source, offset, 0);
    for (int i = HEAD_WORDS; i < wordCount(); i++) {
      difference |= differenceAt(source, offset, i);
    }
    return difference == 0;
  }

  private long differenceAt(ByteBuffer source, int offset, int index) {
    return words[index] ^ wordAt(source, offset, index);
  }

  private long wordAt(ByteBuffer source, int offset, int index) {
    return source.getLong(offset + 8 * index) & mask(index);
  }

  /** Writes the key and then up to {@link #HEAD_BYTES} zeros, and returns where the key ends. */
  public int writeTo(byte[] target, int offset) {
    WORD.set(target, offset + 24, words[3]);
    WORD.set(target, offset + 16, words[2]);
    WORD.set(target, offset + 8, words[1]);
    WORD.set(target, offset, words[0]);
    for (int i = HEAD_WORDS; i < wordCount(); i++) {
      WORD.set(target, offset + 8 * i, words[i]);
    }
    return offset + length;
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
        && (words[whole] & prefix.mask(whole)) == prefix.words[whole];
  }

  /** The whole words and the tail, which is zero if the length is a multiple of eight. */
  int wordCount() {
    return (length >>> 3) + 1;
  }

  long word(int index) {
    return words[index];
  }

  /** The bytes of a word that belong to the key. The 0xFF lets the compiler drop a bounds check. */
  private long mask(int index) {
    return MASKS[HEAD_BYTES + (length & 0xFF) - 8 * index];
  }
}
