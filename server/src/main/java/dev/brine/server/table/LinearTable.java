package dev.brine.server.table;

import dev.brine.server.memory.PagedArray;

/** Linear probing. Deletion shifts entries back, which leaves no trace of the deleted one. */
final class LinearTable extends OpenTable {
  LinearTable(PagedArray array, int slots) {
    super(array, slots);
  }

  @Override
  int step(int hash, int probes) {
    return 1;
  }

  @Override
  void vacate(int slot) {
    int gap = slot;
    int next = (slot + 1) & mask;
    for (long entry; (entry = array.getLong(next)) != Slot.EMPTY; next = (next + 1) & mask) {
      // An entry may fill the gap unless that would put it before its home. Masked differences
      // are distances around the ring, so this also holds where a cluster wraps past the end.
      int fromHome = (next - home(Slot.hash(entry))) & mask;
      int fromGap = (next - gap) & mask;
      if (fromHome >= fromGap) {
        array.putLong(gap, entry);
        gap = next;
      }
    }
    array.putLong(gap, Slot.EMPTY);
    noteProbes((next - slot) & mask);
  }

  /** A run of k full slots needs k keys to land in it: the Chernoff bound on a Poisson count. */
  @Override
  double tailDecay(double load) {
    return load - 1 - Math.log(load);
  }

  @Override
  public int tombstones() {
    return 0;
  }
}
