package dev.brine.server.table;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.memory.PagedArray;

/**
 * Open addressing where probe sequences cross, so that a deleted entry has to leave a marker.
 * Inserts reuse the markers, and {@link KeyIndex} rebuilds a table that has too many.
 */
abstract class TombstoneTable extends OpenTable {
  private int tombstones;

  TombstoneTable(PagedArray array, int slots) {
    super(array, slots);
  }

  @Override
  final void vacate(int slot) {
    array.putLong(slot, TOMBSTONE);
    tombstones++;
  }

  @Override
  final void onTombstoneReused() {
    tombstones--;
  }

  /** Independent probes would give -ln(load). Half of that allows for shared sequences. */
  @Override
  final double tailDecay(double load) {
    return -Math.log(load) / 2;
  }

  @Override
  public final int tombstones() {
    return tombstones;
  }

  /** Probes at triangular numbers from home, which cover a table of a power of two. */
  static final class Quadratic extends TombstoneTable {
    Quadratic(PagedArray array, int slots) {
      super(array, slots);
    }

    @Override
    int step(int hash, int probes) {
      return probes;
    }
  }

  /** Probes at a stride that depends on the key. An odd stride covers a table of a power of two. */
  static final class DoubleHashing extends TombstoneTable {
    DoubleHashing(PagedArray array, int slots) {
      super(array, slots);
    }

    @Override
    int step(int hash, int probes) {
      return HashFunction.mix(hash >>> (Integer.SIZE - Slot.HASH_BITS)) | 1;
    }
  }
}
