package dev.brine.server.store;

import dev.brine.server.hash.Key;

/**
 * One thread's way into a {@link Cache}. Keys come in batches, so that the memory stalls of their
 * lookups can overlap: load the keys, {@link #prepare} them, then open them one at a time.
 */
public interface Accessor {
  int MAX_BATCH = 64;

  /** The holder to load a batch's key into. */
  Key key(int index);

  /** Readies the first {@code count} keys, and sets the time at which they are looked up. */
  void prepare(int count, long nowMillis);

  /** A hint that the first {@code count} keys will soon be in other batches. */
  default void prefetch(int count) {}

  /** Opens a key's entry. Nobody else can change it until it is closed. */
  Entry open(int index);

  /** Opens a key only to read it, which seldom takes a lock. It too is closed before the next. */
  Reading read(int index);
}
