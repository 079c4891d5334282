package dev.brine.client;

/**
 * A codec that also writes and reads an item's client flags, by which other clients tell their
 * formats apart. {@code append} and {@code prepend} cannot set flags, so with such a codec they
 * throw {@link UnsupportedOperationException}.
 *
 * @param <V> the type of the values
 */
public interface FlaggedCodec<V> extends Codec<V> {

  /**
   * A value as the cache holds it.
   *
   * @param bytes the data, which is not copied
   * @param flags any 32 bits but {@code 0xB71E0001} and {@code 0xB71E0002}, which mark leases
   */
  @SuppressWarnings("ArrayRecordComponent") // A carrier: a copy of every value would be waste.
  record Encoded(byte[] bytes, int flags) {}

  /**
   * Returns what to store for {@code value}.
   *
   * @param oldFlags in an {@code update}, the flags of the item that was read, and otherwise 0
   */
  Encoded encodeWithFlags(V value, int oldFlags);

  /** Returns the value that an item stands for. The codec may keep the array. */
  V decodeWithFlags(byte[] bytes, int flags);

  /** Returns the bytes of a value that needs no flags, and refuses any other. */
  @Override
  default byte[] encode(V value) {
    Encoded encoded = encodeWithFlags(value, 0);
    if (encoded.flags() != 0) {
      throw new IllegalArgumentException(
          "The value cannot be read back without its flags. Call encodeWithFlags.");
    }
    return encoded.bytes();
  }

  @Override
  default V decode(byte[] bytes) {
    return decodeWithFlags(bytes, 0);
  }
}
