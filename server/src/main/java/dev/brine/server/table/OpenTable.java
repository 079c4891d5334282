package dev.brine.server.table;

import dev.brine.server.memory.PagedArray;
import java.util.function.IntConsumer;

/** Open addressing: entries lie in the slots themselves, along a probe sequence from their home. */
abstract class OpenTable implements Table {
  /** A false alarm about probe lengths should be rarer than e^-25 per table. */
  private static final int ALARM_MARGIN = 25;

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

  /** The slot that holds an entry, or a negative number. */
  abstract int locate(int hash, long entry);

  /** Takes the first free slot of a hash's sequence. */
  abstract int claim(int hash);

  /** Takes the entry out of a slot, and keeps all others reachable. */
  abstract void vacate(int slot);

  /** The r for which the chance of k or more probes at this load falls as e^(-r k). */
  abstract double tailDecay(double load);

  final int home(int hash) {
    return hash >>> shift;
  }

  @Override
  public final void insert(int hash, long address) {
    array.putLong(claim(hash), Slot.of(hash, address));
    size++;
    peakOccupied = Math.max(peakOccupied, size + tombstones());
  }

  @Override
  public final boolean replace(int hash, long address, long newAddress) {
    int slot = locate(hash, Slot.of(hash, address));
    if (slot >= 0) {
      array.putLong(slot, Slot.of(hash, newAddress));
    }
    return slot >= 0;
  }

  @Override
  public final boolean remove(int hash, long address) {
    int slot = locate(hash, Slot.of(hash, address));
    if (slot >= 0) {
      vacate(slot);
      size--;
    }
    return slot >= 0;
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
  public final PagedArray slotArray() {
    return array;
  }

  @Override
  public final void release() {
    array.release();
  }
}
