package dev.brine.server.store;

/**
 * The front of a large value, which stays whole until this is closed, whatever becomes of its item.
 */
public interface PinnedValue extends AutoCloseable {
  int bytes();

  /** Shows the value in order, in as few pieces as it can. The sink need not copy them. */
  void forEachRun(ValueSink sink);

  /** Needs no lock, and may be called while an entry is open. */
  @Override
  void close();
}
