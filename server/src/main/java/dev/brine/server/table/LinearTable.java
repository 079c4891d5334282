package dev.brine.server.table;

import static dev.brine.server.table.Table.UNSURE;

import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.PagedArray;
import dev.brine.server.memory.Slabs;
import java.nio.ByteBuffer;

/**
 * Linear probing. Deletion shifts entries back, which leaves no trace of the deleted one.
 *
 * <p>Finding a slot's page costs several times as much as reading the slot. So each walk finds a
 * page once, and then runs along it.
 */
final class LinearTable extends OpenTable {
  private static final int NO_SLOT = -1;

  private final PagePool pool;

  /** The bits of a slot's number that give its place in its page. */
  private final int inPageMask;

  // The empty slot at which a search failed, if the table is unchanged since. An insert tends to
  // follow.
  private int missedAt = NO_SLOT;
  private int missedHash;

  LinearTable(PagedArray array, int slots) {
    super(array, slots);
    pool = array.pool();
    inPageMask = mask & (Slabs.PAGE_BYTES / Long.BYTES - 1);
  }

  @Override
  int step(int hash, int probes) {
    return 1;
  }

  @Override
  public long find(int hash, Key key, StoredKeys keys) {
    for (int slot = home(hash); ; slot &= mask) {
      long address = array.addressOf(8L * slot);
      ByteBuffer slab = pool.slabOf(address);
      int offset = Slabs.offsetInSlab(address);
      do {
        long entry = slab.getLong(offset);
        if (entry == Slot.EMPTY
            || (Slot.hasHash(entry, hash) && keys.matches(Slot.address(entry), key))) {
          noteProbes(distance(home(hash), slot) + 1);
          missedAt = entry == Slot.EMPTY ? slot : NO_SLOT;
          missedHash = hash;
          return Slot.address(entry);
        }
        offset += Long.BYTES;
      } while ((++slot & inPageMask) != 0);
    }
  }

  /** Going straight to the slot saves a walk of a length that the processor cannot predict. */
  @Override
  public long find(int hash, long guess, Key key, StoredKeys keys) {
    long entry = array.getLong((home(hash) + Guess.distance(guess)) & mask);
    return entry != Slot.EMPTY
            && Slot.hasHash(entry, hash)
            && keys.matches(Slot.address(entry), key)
        ? Slot.address(entry)
        : find(hash, key, keys);
  }

  @Override
  public long peek(int hash, int maxProbes) {
    for (int slot = home(hash), left = maxProbes; left > 0; slot &= mask) {
      long address = array.guessAddress(8L * slot);
      if (!pool.isReadable(address)) {
        break;
      }
      ByteBuffer slab = pool.slabOf(address);
      int offset = Slabs.offsetInSlab(address);
      do {
        long entry = slab.getLong(offset);
        if (entry == Slot.EMPTY || Slot.hasHash(entry, hash)) {
          return Slot.address(entry);
        }
        offset += Long.BYTES;
      } while (--left > 0 && (++slot & inPageMask) != 0);
    }
    return UNSURE;
  }

  /** Where the entry is absent, this is the complement of the empty slot that ended the search. */
  @Override
  int locate(int hash, long wanted) {
    for (int slot = home(hash); ; slot &= mask) {
      long address = array.addressOf(8L * slot);
      ByteBuffer slab = pool.slabOf(address);
      int offset = Slabs.offsetInSlab(address);
      do {
        long entry = slab.getLong(offset);
        if (entry == Slot.EMPTY || entry == wanted) {
          return entry == Slot.EMPTY ? ~slot : slot;
        }
        offset += Long.BYTES;
      } while ((++slot & inPageMask) != 0);
    }
  }

  @Override
  int claim(int hash) {
    int slot = missedAt != NO_SLOT && missedHash == hash ? missedAt : ~locate(hash, Slot.EMPTY);
    missedAt = NO_SLOT;
    noteProbes(distance(home(hash), slot) + 1);
    return slot;
  }

  /** Looks at four slots at a time, with no branch among them to mispredict. */
  @Override
  public long guess(int hash, long homeAddress) {
    if (!pool.isReadable(homeAddress)
        || Slabs.offsetInPage(homeAddress) > Slabs.PAGE_BYTES - NEAR_HOME_BYTES) {
      return Guess.NONE;
    }
    ByteBuffer slab = pool.slabOf(homeAddress);
    int home = Slabs.offsetInSlab(homeAddress);
    long guess = guessAmongFour(slab, home, 0, hash);
    return guess != Guess.NONE ? guess : guessAmongFour(slab, home, 4, hash);
  }

  private static long guessAmongFour(ByteBuffer slab, int home, int first, int hash) {
    long guess = guessAt(slab, home, first + 3, hash, Guess.NONE);
    guess = guessAt(slab, home, first + 2, hash, guess);
    guess = guessAt(slab, home, first + 1, hash, guess);
    return guessAt(slab, home, first, hash, guess);
  }

  private static long guessAt(ByteBuffer slab, int home, int distance, int hash, long otherwise) {
    long entry = slab.getLong(home + Long.BYTES * distance);
    long matches = Slot.maskIfHash(entry, hash);
    return (Guess.of(Slot.address(entry), distance) & matches) | (otherwise & ~matches);
  }

  /** Each entry is copied to the gap, and stays there if the gap then moves on. */
  @Override
  void vacate(int slot) {
    missedAt = NO_SLOT;
    long address = array.addressOf(8L * slot);
    ByteBuffer slab = pool.slabOf(address);
    int origin = Slabs.offsetInSlab(address) - Long.BYTES * slot;
    int gap = slot;
    int next = slot + 1;
    for (; (next & inPageMask) != 0; next++) {
      long entry = slab.getLong(origin + Long.BYTES * next);
      slab.putLong(origin + Long.BYTES * gap, entry);
      if (entry == Slot.EMPTY) {
        noteProbes(next - slot);
        return;
      }
      gap = gapAfter(entry, next, gap);
    }
    noteProbes(distance(slot, shiftAcrossPages(gap, next & mask)));
  }

  /** Returns the empty slot that ends the cluster. */
  private int shiftAcrossPages(int firstGap, int from) {
    for (int gap = firstGap, next = from; ; next = (next + 1) & mask) {
      long entry = array.getLong(next);
      array.putLong(gap, entry);
      if (entry == Slot.EMPTY) {
        return next;
      }
      gap = gapAfter(entry, next, gap);
    }
  }

  /**
   * An entry fills the gap unless that would put it before its home. That is a coin toss, so it is
   * decided by a sign bit and not by a branch.
   */
  private int gapAfter(long entry, int slot, int gap) {
    int stays = (distance(home(Slot.hash(entry)), slot) - distance(gap, slot)) >> 31;
    return (gap & stays) | (slot & ~stays);
  }

  /** Around the ring, so it also holds where a cluster wraps past the end. */
  private int distance(int from, int to) {
    return (to - from) & mask;
  }

  @Override
  public long entryAt(int slot) {
    return array.getLong(slot);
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
