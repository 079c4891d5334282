package dev.brine.server.store;

import dev.brine.server.hash.Key;

/** The keys that start with {@code prefix} and sort after {@code after}. Either may be empty. */
public record KeyRange(Key prefix, Key after) {
  public boolean contains(Key key) {
    return key.startsWith(prefix) && key.compare(after) > 0;
  }
}
