package dev.brine.server.store;

/**
 * One key as it is at one moment, present or not. The {@link Item} methods need it to be present.
 */
public interface Reading extends Item, AutoCloseable {
  boolean exists();

  /** Whether the key is absent because this lookup found its item expired. */
  boolean hadExpired();

  /** Counts a read, for eviction and for {@link Item#FETCHED}. */
  void recordUse();

  /** Tells the eviction policy that a client wanted the key, and did not get a value. */
  default void recordMiss() {}

  /** How much of the value's front can be pinned rather than copied. */
  default int pinnableBytes() {
    return 0;
  }

  /** Pins that front, which must not be empty. */
  default PinnedValue pin() {
    throw new UnsupportedOperationException("Nothing can be pinned");
  }

  /** Reads what follows the front. */
  default void readRemainder(ValueSink sink) {
    readValue(sink);
  }

  @Override
  void close();
}
