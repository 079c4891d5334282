package dev.brine.server.table;

import dev.brine.server.hash.Key;

/** How a table reads the keys behind the addresses that it holds. */
public interface StoredKeys {
  boolean matches(long address, Key key);

  void load(long address, Key into);
}
