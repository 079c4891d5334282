package dev.brine.server.table;

import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.PagedArray;
import java.nio.ByteBuffer;

/** Linear probing. Deletion shifts entries back, which leaves no trace of the deleted one. */
final class LinearTable extends OpenTable {
  LinearTable(PagedArray array, int slots) {
    super(array, slots);
  }

  @Override
  int step(int hash, int probes) {
    return 1;
  }

  /**
   * Most keys lie in the first few slots, and choosing among those needs no branch to mispredict.
   */
  @Override
  public long guess(int hash, long homeAddress) {
    PagePool pool = array.pool();
    if (!pool.isReadable(homeAddress)) {
      return NO_ITEM;
    }
    ByteBuffer slab = pool.slabOf(homeAddress);
    int offset = PagePool.offsetInSlab(homeAddress);
    long last = slab.getLong(offset + 24);
    long found =
        Slot.ifHash(slab.getLong(offset), hash) | Slot.ifHash(slab.getLong(offset + 8), hash);
    found |= Slot.ifHash(slab.getLong(offset + 16), hash) | Slot.ifHash(last, hash);
    return found != Slot.EMPTY || last == Slot.EMPTY
        ? Slot.address(found)
        : super.guess(hash, homeAddress);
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
