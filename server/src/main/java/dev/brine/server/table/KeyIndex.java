package dev.brine.server.table;

import static dev.brine.server.memory.PagePool.PAGE_BYTES;
import static dev.brine.server.table.Table.NO_ITEM;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.hash.HashFamily;
import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.PagedArray;
import java.util.IntSummaryStatistics;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A shard's map from keys to addresses, which grows, shrinks, purges tombstones and changes its
 * seed without ever pausing.
 *
 * <p>All four are the same rebuild, driven by {@link #advance} in two phases. First the next table
 * gathers its pages, one per step. Then it becomes the current table, and the old one drains into
 * it a few slots per step. A key is in exactly one of the two, and lookups try both.
 *
 * <p>Methods take the key's hash under {@link #function()}, which changes only in {@code advance}
 * and {@code clear}.
 */
public final class KeyIndex {
  public static final int MIN_SLOTS = PAGE_BYTES / Long.BYTES;

  private static final int DRAIN_SLOTS_PER_STEP = 64;
  private static final double SHRINK_LOAD = 0.16;
  private static final int SAMPLED_SLOTS = 4096;
  private static final double SHORT_OF_MEMORY = 0.75;

  /** A rebuild that is still gathering pages. */
  private record Plan(PagedArray array, int slots, HashFunction function) {}

  /** The table that is being emptied. */
  private record Draining(Table table, HashFunction function) {}

  private final PagePool pool;
  private final TableKind kind;
  private final StoredKeys keys;
  private final SeedGuard guard;
  private final Key movingKey = new Key();

  private Table table;
  private HashFunction function;
  private @Nullable Plan plan;
  private @Nullable Draining draining;
  private int drainSlot;
  private long resizes;
  private long purges;

  public KeyIndex(
      PagePool pool, TableKind kind, HashFamily family, RandomGenerator random, StoredKeys keys) {
    this.pool = pool;
    this.kind = kind;
    this.keys = keys;
    this.guard = new SeedGuard(family, random);
    this.function = guard.draw();
    this.table = kind.create(pool, MIN_SLOTS);
  }

  /** Without the lock, this may be out of date by the time it is used. */
  public HashFunction function() {
    return function;
  }

  /** For {@link Table#homeAddress} and {@link Table#guess}, which need no lock. */
  public Table table() {
    return table;
  }

  public long find(Key key, int hash) {
    return find(key, hash, Guess.NONE);
  }

  /** A wrong {@link Guess} costs only time. */
  public long find(Key key, int hash, long guess) {
    long address = table.find(hash, guess, key, keys);
    Draining old = draining;
    return address != NO_ITEM || old == null
        ? address
        : old.table.find(oldHash(old, key, hash), key, keys);
  }

  /** Enters an absent key. The index must not be {@linkplain #isFull full}. */
  public void insert(int hash, long address) {
    table.insert(hash, address);
  }

  public void replace(Key key, int hash, long address, long newAddress) {
    Draining old = draining;
    if (!table.replace(hash, address, newAddress)
        && (old == null || !old.table.replace(oldHash(old, key, hash), address, newAddress))) {
      throw new IllegalStateException("An item that moved was not in its table");
    }
  }

  public void remove(Key key, int hash, long address) {
    Draining old = draining;
    if (!table.remove(hash, address)
        && (old == null || !old.table.remove(oldHash(old, key, hash), address))) {
      throw new IllegalStateException("An item that was removed was not in its table");
    }
  }

  private int oldHash(Draining old, Key key, int hash) {
    return old.function == function ? hash : old.function.hash(key);
  }

  public int size() {
    return table.size() + (draining == null ? 0 : draining.table.size());
  }

  /** True only if the pool has had no page to spare for a larger table. */
  public boolean isFull() {
    return size() + table.tombstones() >= kind.maxLoad() * table.slots();
  }

  /** Whether a lookup was long enough for {@link #advance} to judge it. */
  public boolean isAlarmed() {
    return guard.hasNewRecord(table);
  }

  /** Takes one small step of any rebuild that is due, and tells whether there was one to take. */
  @CanIgnoreReturnValue
  public boolean advance(long nowMillis) {
    if (draining != null) {
      drainStep(draining);
      return true;
    }
    if (plan == null) {
      plan = planRebuild(nowMillis);
    }
    return plan != null && gatherStep(plan);
  }

  private @Nullable Plan planRebuild(long nowMillis) {
    int slots = table.slots();
    int size = table.size();
    int newSlots = slots;
    boolean memoryIsShort = pool.fullness() > SHORT_OF_MEMORY;
    if (size > kind.growthLoad(memoryIsShort) * slots) {
      newSlots = Math.min(2 * slots, Table.MAX_SLOTS);
    } else if (size < (memoryIsShort ? 2 : 1) * SHRINK_LOAD * slots) {
      newSlots = Math.max(slots / 2, MIN_SLOTS);
    }
    boolean reseed = guard.demandsReseed(table, nowMillis);
    if (newSlots != slots) {
      resizes++;
    } else if (table.tombstones() > (slots - size) / 4) {
      // A miss costs slots / empty slots, so tombstones add at most a third to it.
      purges++;
    } else if (!reseed) {
      return null;
    }
    return new Plan(new PagedArray(pool), newSlots, reseed ? guard.draw() : function);
  }

  private boolean gatherStep(Plan next) {
    // Overdrawing by a page makes the next write free one, so a table can grow in a full cache.
    if (pool.freePages() < 0) {
      return false;
    }
    next.array.addPage();
    if (next.array.pageCount() == kind.pagesFor(next.slots)) {
      draining = new Draining(table, function);
      drainSlot = table.slots() - 1;
      start(kind.create(pool, next.array, next.slots));
      function = next.function;
      plan = null;
    }
    return true;
  }

  private void start(Table next) {
    table = next;
    guard.onNewTable();
  }

  /** Goes downwards: in a linear table, nothing then follows an entry that would have to shift. */
  private void drainStep(Draining old) {
    for (int i = 0; i < DRAIN_SLOTS_PER_STEP && old.table.size() > 0; i++) {
      long entry = old.table.entryAt(drainSlot);
      if (entry == Slot.EMPTY) {
        drainSlot--;
        continue;
      }
      int hash = Slot.hash(entry);
      long address = Slot.address(entry);
      old.table.remove(hash, address);
      if (old.function != function) {
        keys.load(address, movingKey);
        hash = function.hash(movingKey);
      }
      table.insert(hash, address);
    }
    if (old.table.size() == 0) {
      old.table.release();
      draining = null;
    }
  }

  /** Forgets every entry and returns to the smallest table. */
  public void clear() {
    if (plan != null) {
      plan.array.release();
      function = plan.function;
      plan = null;
    }
    if (draining != null) {
      draining.table.release();
      draining = null;
    }
    table.release();
    start(kind.create(pool, MIN_SLOTS));
  }

  public long bytes() {
    return table.bytes()
        + (plan == null ? 0 : plan.array.bytes())
        + (draining == null ? 0 : draining.table.bytes());
  }

  /** Takes a bounded time, however large the table. */
  public IndexStats stats() {
    Table fuller =
        draining != null && draining.table.size() > table.size() ? draining.table : table;
    IntSummaryStatistics probes = new IntSummaryStatistics();
    // Hashes are uniform, so the lowest slots are a fair sample, and cheap to read.
    for (int slot = 0; slot < Math.min(fuller.slots(), SAMPLED_SLOTS); slot++) {
      fuller.measureProbes(slot, probes);
    }
    return new IndexStats(
        guard.family(),
        size(),
        table.slots(),
        table.tombstones(),
        probes.getAverage(),
        Math.max(fuller.longestProbe(), probes.getMax()),
        resizes,
        purges,
        guard.reseeds(),
        plan != null || draining != null);
  }
}
