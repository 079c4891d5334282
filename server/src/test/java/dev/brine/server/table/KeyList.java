package dev.brine.server.table;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import java.util.function.IntFunction;

/** Stands in for the store: the key at index i has the address 8(i + 1). */
final class KeyList implements StoredKeys {
  private final IntFunction<Key> keys;

  KeyList(IntFunction<Key> keys) {
    this.keys = keys;
  }

  static KeyList numbered() {
    return new KeyList(i -> Key.of(("user:" + i).getBytes(US_ASCII)));
  }

  static long address(int index) {
    return 8L * (index + 1);
  }

  Key key(int index) {
    return keys.apply(index);
  }

  @Override
  public boolean matches(long address, Key key) {
    return key((int) (address / 8 - 1)).compare(key) == 0;
  }

  @Override
  public void load(long address, Key into) {
    into.load(key((int) (address / 8 - 1)));
  }

  /** The mean probes of the table's own lookups, for a range of these keys. */
  double meanProbes(Table table, HashFunction function, int from, int to) {
    long total = 0;
    for (int i = from; i < to; i++) {
      Key key = key(i);
      table.resetLongestProbe();
      table.find(function.hash(key), key, this);
      total += table.longestProbe();
    }
    return (double) total / (to - from);
  }

  Table fill(Table table, HashFunction function, int count) {
    for (int i = 0; i < count; i++) {
      table.insert(function.hash(key(i)), address(i));
    }
    return table;
  }
}
