package dev.brine.server.table;

import static dev.brine.server.table.Table.NO_ITEM;
import static dev.brine.server.table.Table.UNSURE;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagedArray;

/**
 * Open addressing where probe sequences cross, so that a deleted entry has to leave a marker.
 * Inserts reuse the markers, and {@link KeyIndex} rebuilds a table that has too many.
 */
abstract class TombstoneTable extends OpenTable {
  /** Address 4 lies among the page descriptors, so no item has it. */
  private static final long TOMBSTONE = 1;

  /** Any further, and a guess would wait for more misses than it saves. */
  private static final int GUESS_PROBES = 8;

  private int tombstones;

  TombstoneTable(PagedArray array, int slots) {
    super(array, slots);
  }

  @Override
  public final long find(int hash, Key key, StoredKeys keys) {
    int slot = home(hash);
    for (int probes = 1; ; probes++) {
      long entry = array.getLong(slot);
      if (entry == Slot.EMPTY
          || (Slot.hasHash(entry, hash)
              && entry != TOMBSTONE
              && keys.matches(Slot.address(entry), key))) {
        noteProbes(probes);
        return Slot.address(entry);
      }
      slot = (slot + step(hash, probes)) & mask;
    }
  }

  @Override
  public final long guess(int hash, long homeAddress) {
    return Math.max(NO_ITEM, peek(hash, GUESS_PROBES));
  }

  @Override
  public final long peek(int hash, int maxProbes) {
    int slot = home(hash);
    for (int probes = 1; probes <= maxProbes; probes++) {
      long entry = array.peek(8L * slot);
      if (entry == Slot.EMPTY || (Slot.hasHash(entry, hash) && entry != TOMBSTONE)) {
        return Slot.address(entry);
      }
      slot = (slot + step(hash, probes)) & mask;
    }
    return UNSURE;
  }

  @Override
  final int locate(int hash, long wanted) {
    int slot = home(hash);
    for (int probes = 1; ; probes++) {
      long entry = array.getLong(slot);
      if (entry == wanted || entry == Slot.EMPTY) {
        return entry == wanted ? slot : -1;
      }
      slot = (slot + step(hash, probes)) & mask;
    }
  }

  @Override
  final int claim(int hash) {
    int slot = home(hash);
    int probes = 1;
    long entry;
    while ((entry = array.getLong(slot)) != Slot.EMPTY && entry != TOMBSTONE) {
      slot = (slot + step(hash, probes++)) & mask;
    }
    tombstones -= entry == TOMBSTONE ? 1 : 0;
    noteProbes(probes);
    return slot;
  }

  @Override
  final void vacate(int slot) {
    array.putLong(slot, TOMBSTONE);
    tombstones++;
  }

  @Override
  public final long entryAt(int slot) {
    long entry = array.getLong(slot);
    return entry == TOMBSTONE ? Slot.EMPTY : entry;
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
