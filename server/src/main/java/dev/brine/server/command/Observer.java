package dev.brine.server.command;

import dev.brine.protocol.request.Command;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Accessor;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Something that watches the requests and reports on them. Thread-safe. By default it does nothing.
 */
public interface Observer {
  Observer NONE = new Observer() {};

  /** What a request's lookup found. */
  enum Lookup {
    HIT,
    /** A hit that set the expiry too. */
    TOUCH,
    MISS,
    NONE
  }

  /** Asked for every key, with its {@link Accessor#samplingHash}. */
  default boolean watches(int hash) {
    return false;
  }

  /** After a watched key's request has run. The accessor can still read the key. */
  default void onRequest(
      Command command, Lookup lookup, Accessor accessor, int key, long nowMillis) {}

  /** The empty prefix is every key's. */
  default void onFlush(Key prefix, long atMillis) {}

  default void onReset() {}

  /** The rows of a group of {@code stats}, or null if it has no such group. */
  default @Nullable Map<String, Object> stats(String group) {
    return null;
  }

  /** Its rows in {@code stats settings}. */
  default Map<String, Object> settings() {
    return Map.of();
  }

  /** Turns the counts by prefix on or off. */
  default void setDetail(boolean on) {}

  /** The lines of {@code stats detail dump}. */
  default List<String> detail() {
    return List.of();
  }
}
