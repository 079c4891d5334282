package dev.brine.server.table;

import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagedArray;
import java.util.function.IntConsumer;

/** Open addressing: entries lie in the slots themselves, along a probe sequence from their home. */
abstract class OpenTable implements Table {
  /** Address 4 lies among the page descriptors, so no item has it. */
  static final long TOMBSTONE = 1;

  private static final int NOT_FOUND = -1;

  /** A false alarm about probe lengths should be rarer than e^-25 per table. */
  private static final int ALARM_MARGIN = 25;

  /** One cache line's worth: any further, and a guess would miss the cache itself. */
  private static final int GUESS_PROBES = 8;

  final PagedArray array;
  final int mask;
  private final int shift;

  private int size;
  private int peakOccupied;
  private int longestProbe;

  OpenTable(PagedArray array, int slots) {
    this.array = array;
    this.mask = slots - 1;
    this.shift = Integer.numberOfLeadingZeros(mask);
  }

  /** The distance to the next slot after so many probes. The sequence must visit every slot. */
  abstract int step(int hash, int probes);

  /** Takes the entry out of a slot, and keeps all others reachable. */
  abstract void vacate(int slot);

  /** The r for which the chance of k or more probes at this load falls as e^(-r k). */
  abstract double tailDecay(double load);

  void onTombstoneReused() {}

  final int home(int hash) {
    return hash >>> shift;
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
  public final void insert(int hash, long address) {
    int slot = home(hash);
    int probes = 1;
    long entry;
    while ((entry = array.getLong(slot)) != Slot.EMPTY && entry != TOMBSTONE) {
      slot = (slot + step(hash, probes++)) & mask;
    }
    if (entry == TOMBSTONE) {
      onTombstoneReused();
    }
    array.putLong(slot, Slot.of(hash, address));
    size++;
    peakOccupied = Math.max(peakOccupied, size + tombstones());
    noteProbes(probes);
  }

  @Override
  public final boolean replace(int hash, long address, long newAddress) {
    int slot = locate(hash, address);
    if (slot != NOT_FOUND) {
      array.putLong(slot, Slot.of(hash, newAddress));
    }
    return slot != NOT_FOUND;
  }

  @Override
  public final boolean remove(int hash, long address) {
    int slot = locate(hash, address);
    if (slot != NOT_FOUND) {
      vacate(slot);
      size--;
    }
    return slot != NOT_FOUND;
  }

  private int locate(int hash, long address) {
    long wanted = Slot.of(hash, address);
    int slot = home(hash);
    for (int probes = 1; ; probes++) {
      long entry = array.getLong(slot);
      if (entry == wanted) {
        return slot;
      } else if (entry == Slot.EMPTY) {
        return NOT_FOUND;
      }
      slot = (slot + step(hash, probes)) & mask;
    }
  }

  @Override
  public final long entryAt(int slot) {
    long entry = array.getLong(slot);
    return entry == TOMBSTONE ? Slot.EMPTY : entry;
  }

  @Override
  public final void measureProbes(int slot, IntConsumer probes) {
    long entry = entryAt(slot);
    if (entry != Slot.EMPTY) {
      int hash = Slot.hash(entry);
      int count = 1;
      for (int at = home(hash); at != slot; count++) {
        at = (at + step(hash, count)) & mask;
      }
      probes.accept(count);
    }
  }

  @Override
  public final long homeAddress(int hash) {
    return array.guessAddress(8L * home(hash));
  }

  @Override
  public long guess(int hash, long homeAddress) {
    int slot = home(hash);
    for (int probes = 1; probes <= GUESS_PROBES; probes++) {
      long entry = array.peek(8L * slot);
      if (entry == Slot.EMPTY || Slot.hasHash(entry, hash)) {
        return Slot.address(entry);
      }
      slot = (slot + step(hash, probes)) & mask;
    }
    return NO_ITEM;
  }

  /** Writes only on a new record, so that lookups leave this object's cache line shared. */
  final void noteProbes(int probes) {
    if (probes > longestProbe) {
      longestProbe = probes;
    }
  }

  @Override
  public final int probesBeyondChance() {
    double load = Math.max(0.25, (double) peakOccupied / slots());
    return (int) ((Math.log(slots()) + ALARM_MARGIN) / tailDecay(load));
  }

  @Override
  public final int size() {
    return size;
  }

  @Override
  public final int slots() {
    return mask + 1;
  }

  @Override
  public final long bytes() {
    return array.bytes();
  }

  @Override
  public final int longestProbe() {
    return longestProbe;
  }

  @Override
  public final void resetLongestProbe() {
    longestProbe = 0;
  }

  @Override
  public final void release() {
    array.release();
  }
}
