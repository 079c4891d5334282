package dev.brine.client;

import dev.brine.client.internal.BuiltInCodecs;
import dev.brine.client.internal.Compression;

/**
 * Turns values into the bytes that the cache holds, and back. It must be thread-safe. What it
 * throws reaches the caller of the operation unchanged.
 *
 * @param <V> the type of the values
 */
public interface Codec<V> {

  /** Returns the bytes to store for {@code value}. */
  byte[] encode(V value);

  /** Returns the value that {@code bytes} stand for. The codec may keep the array. */
  V decode(byte[] bytes);

  /** Returns the codec that leaves bytes as they are. */
  static Codec<byte[]> bytes() {
    return BuiltInCodecs.BYTES;
  }

  /**
   * Returns the codec for UTF-8 text. It throws {@link IllegalArgumentException} on malformed text
   * in either direction, where the JDK would put in a replacement character.
   */
  static Codec<String> utf8() {
    return BuiltInCodecs.UTF8;
  }

  /**
   * Returns a codec that gzips what {@code codec} makes of a value, if that is longer than {@code
   * aboveBytes} and shrinks. It marks such an item with the client flag 2, as spymemcached and
   * xmemcached do, and reads unmarked items as they are.
   *
   * @param maxInflatedBytes an item that inflates to more gets an {@link IllegalArgumentException},
   *     and a longer value is stored uncompressed
   */
  static <V> FlaggedCodec<V> compressed(Codec<V> codec, int aboveBytes, int maxInflatedBytes) {
    return new Compression<>(codec, aboveBytes, maxInflatedBytes);
  }
}
