package dev.brine.server.command;

import dev.brine.protocol.request.Command;
import dev.brine.server.hash.Key;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Something that watches the requests and reports on them. Thread-safe. By default it does nothing.
 */
public interface Observer {
  Observer NONE = new Observer() {};

  /** Whether it wants to hear of every request on a key. */
  default boolean watchesRequests() {
    return false;
  }

  /** Is called after a request has run. A get that found no value has missed. */
  default void onRequest(Command command, boolean missed, Key key) {}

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
