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
   * Changes all but the value. False, with nothing changed, if a larger header found no memory.
   * Making room may also evict the item itself, and then it no longer {@link #exists}.
   */
  boolean update(Attributes attributes);

  void remove();
}
