package dev.brine.server.store;

import dev.brine.server.hash.Key;

/** A pass over the live items, in steps that each hold one lock briefly. It counts as no use. */
public interface Walk extends AutoCloseable {
  /** Visits some more items. False once there are no more. */
  boolean step();

  @Override
  void close();

  /** Runs under a shard's lock, so it must not block or call back into the cache. */
  @FunctionalInterface
  interface Visitor {
    void visit(Key key, Item item);
  }
}
