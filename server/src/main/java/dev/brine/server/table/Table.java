package dev.brine.server.table;

import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagedArray;
import java.util.function.IntConsumer;
import java.util.function.LongConsumer;

/**
 * A fixed, power-of-two number of slots that map hashes to item addresses. Addresses are non-zero
 * multiples of four, and the caller sees to it that a key is entered only once.
 */
public interface Table {
  long NO_ITEM = 0;
  long UNSURE = -1;
  int MAX_SLOTS = 1 << Slot.HASH_BITS;

  /** Most lookups end within so many bytes of their home. */
  int NEAR_HOME_BYTES = 8 * Long.BYTES;

  /** The key's address, or {@link #NO_ITEM}. */
  long find(int hash, Key key, StoredKeys keys);

  /** The same, perhaps sooner for a {@link Guess}. */
  default long find(int hash, long guess, Key key, StoredKeys keys) {
    return find(hash, key, keys);
  }

  /**
   * The address of the first entry with this hash, {@link #NO_ITEM}, or {@link #UNSURE} after so
   * many probes. Needs no lock, and is right if the table did not change meanwhile.
   */
  long peek(int hash, int maxProbes);

  /** Secures the memory for one more entry. False if the system refuses it. */
  default boolean secureEntry() {
    return true;
  }

  /** Cannot fail after {@link #secureEntry}. */
  void insert(int hash, long address);

  /** Points an entry at its item's new address. False if the entry is not here. */
  boolean replace(int hash, long address, long newAddress);

  /** False if the entry is not here. */
  boolean remove(int hash, long address);

  /** One of the entries at a slot, in the format of {@link Slot}, or zero. */
  long entryAt(int slot);

  /** Tells the address of each entry at a slot. */
  default void forEachAt(int slot, LongConsumer action) {
    if (entryAt(slot) != Slot.EMPTY) {
      action.accept(Slot.address(entryAt(slot)));
    }
  }

  /** The probes that finding each entry at a slot takes, told one by one. */
  void measureProbes(int slot, IntConsumer probes);

  /** Where the hash's home slot lies in memory, to draw it into the cache. Needs no lock. */
  long homeAddress(int hash);

  /**
   * A {@link Guess} at what {@link #find} will return, given the {@link #homeAddress}. Needs no
   * lock.
   */
  long guess(int hash, long homeAddress);

  int size();

  int slots();

  int tombstones();

  long bytes();

  /** The most probes that one operation has taken since the last reset. */
  int longestProbe();

  void resetLongestProbe();

  /** A probe length that a random function would almost never cause, at the loads seen so far. */
  int probesBeyondChance();

  /** The memory of the slots. */
  PagedArray slotArray();

  /** Gives the pages back. The table must not be used again. */
  void release();
}
