package dev.brine.loadtest.tables;

import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.table.StoredKeys;
import dev.brine.server.table.Table;
import dev.brine.server.table.TableKind;
import java.util.List;

/**
 * One of the server's tables, filled step by step with known keys so that its probes can be
 * counted.
 */
final class Specimen implements StoredKeys, AutoCloseable {
  /** Addresses must be multiples of four, and the lowest ones are reserved. */
  private static final int ADDRESS_STEP = 8;

  private static final int MAX_LOOKUPS = 8192;

  private final Table table;
  private final List<Key> keys;
  private final int[] hashes;

  /** The keys are those of {@link KeySet#generate}, each with its hash. */
  Specimen(PagePool pool, TableKind kind, List<Key> keys, int[] hashes) {
    this.table = kind.create(pool, keys.size() / 2);
    this.keys = keys;
    this.hashes = hashes;
  }

  void fillTo(double load) {
    for (int next = table.size(); next < Math.round(load * table.slots()); next++) {
      table.insert(hashes[next], addressOf(next));
    }
  }

  double probesWhenPresent() {
    return meanProbes(0, table.size(), true);
  }

  double probesWhenAbsent() {
    return meanProbes(table.slots(), table.slots(), false);
  }

  /**
   * Spreads the lookups evenly over the range, since late arrivals take more probes than early
   * ones.
   */
  private double meanProbes(int first, int count, boolean present) {
    int lookups = Math.min(count, MAX_LOOKUPS);
    long probes = 0;
    for (int i = 0; i < lookups; i++) {
      int index = first + (int) ((long) i * count / lookups);
      table.resetLongestProbe();
      if (table.find(hashes[index], keys.get(index), this)
          != (present ? addressOf(index) : Table.NO_ITEM)) {
        throw new IllegalStateException("The table gave a wrong answer for key " + index);
      }
      probes += table.longestProbe();
    }
    return (double) probes / lookups;
  }

  /** The number of entries at each slot. */
  int[] chainLengths() {
    int[] lengths = new int[table.slots()];
    for (int slot = 0; slot < lengths.length; slot++) {
      int at = slot;
      table.measureProbes(slot, probes -> lengths[at]++);
    }
    return lengths;
  }

  private static long addressOf(int index) {
    return (index + 1L) * ADDRESS_STEP;
  }

  private Key keyAt(long address) {
    return keys.get((int) (address / ADDRESS_STEP - 1));
  }

  @Override
  public boolean matches(long address, Key key) {
    return keyAt(address).compare(key) == 0;
  }

  @Override
  public void load(long address, Key into) {
    into.load(keyAt(address));
  }

  @Override
  public void close() {
    table.release();
  }
}
