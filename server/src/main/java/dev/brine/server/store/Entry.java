package dev.brine.server.store;

/** Exclusive access to one key, until it is closed. */
public interface Entry extends Reading {

  /**
   * Stores a value. False, with nothing changed, if there is no memory for it. All the room is made
   * under the lock, so a large one should come as an {@link Upload}.
   */
  boolean put(byte[] value, int offset, int length, Attributes attributes);

  /** The same, taking over the upload's memory. */
  boolean put(Upload value, Attributes attributes);

  /**
   * Appends to a large value without copying it, if that can be done. Otherwise it returns false,
   * with nothing changed but that making room may have evicted the item.
   */
  default boolean tryAppend(byte[] tail, int offset, int length, Attributes attributes) {
    return false;
  }

  /**
   * Changes all but the value. False, with nothing changed, if a larger header found no memory.
   * Making room may also evict the item itself, and then it no longer {@link #exists}.
   */
  boolean update(Attributes attributes);

  void remove();
}
