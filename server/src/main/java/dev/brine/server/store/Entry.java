package dev.brine.server.store;

/** Exclusive access to one key, present or not. The {@link Item} methods need it to be present. */
public interface Entry extends Item, AutoCloseable {
  boolean exists();

  /** Whether the key is absent because this lookup found its item expired. */
  boolean hadExpired();

  /** Counts a read, for eviction and for {@link Item#FETCHED}. */
  void recordUse();

  /**
   * Stores a value. False, with nothing changed, if there is no memory for it. All the room is made
   * under the lock, so a large one should come as an {@link Upload}.
   */
  boolean put(byte[] value, int offset, int length, Attributes attributes);

  /** The same, taking over the upload's memory. */
  boolean put(Upload value, Attributes attributes);

  /** How much of the value's front can be lent rather than copied. */
  default int lendableBytes() {
    return 0;
  }

  /** Lends that front, which must not be empty. */
  default Loan lend() {
    throw new UnsupportedOperationException("Nothing can be lent");
  }

  /** Reads what follows the front. */
  default void readRemainder(ValueSink sink) {
    readValue(sink);
  }

  /**
   * Changes all but the value. False, with nothing changed, if a larger header found no memory.
   * Making room may also evict the item itself, and then it no longer {@link #exists}.
   */
  boolean update(Attributes attributes);

  void remove();

  @Override
  void close();
}
