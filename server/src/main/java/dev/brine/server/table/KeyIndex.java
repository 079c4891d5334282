package dev.brine.server.table;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static dev.brine.server.table.Table.NO_ITEM;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.hash.HashFamily;
import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.PagedArray;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A shard's map from keys to addresses, which grows, shrinks, purges tombstones and changes its
 * seed without ever pausing.
 *
 * <p>All four are the same rebuild, driven by {@link #advance} in two phases. First the next table
 * gathers its pages, one per step. Then it becomes the current table, and the old one drains into
 * it a few slots per step. A key is in exactly one of the two, and lookups try both. A change of
 * size is called off, in the first phase, once {@link TableSizing} can no longer afford it.
 *
 * <p>Methods take the key's hash under {@link #function()}, which changes only in {@code advance}
 * and {@code clear}.
 */
public final class KeyIndex {
  public static final int MIN_SLOTS = PAGE_BYTES / Long.BYTES;

  private static final int DRAIN_SLOTS_PER_STEP = 64;

  private static final int WRITES_PER_PLANNING = 8;

  private static final int SAMPLED_SLOTS = 4096;
  private static final int MAX_PEEKS = 256;

  /** How far past its highest load a table can still take keys. */
  private static final double OVERLOAD = 0.03;

  /** Searches end only at an empty slot, so tombstones may never take the last few. */
  private static final double MAX_OCCUPANCY = 0.98;

  /** A rebuild that is still gathering pages. */
  private record Plan(PagedArray array, int slots, HashFunction function) {}

  /** The table that is being emptied. */
  private record Draining(Table table, HashFunction function) {}

  private final PagePool pool;
  private final TableKind kind;
  private final StoredKeys keys;
  private final TableSizing sizing;
  private final SeedGuard guard;
  private final Key movingKey = new Key();

  private Table table;
  private HashFunction function;
  private @Nullable Plan plan;
  private @Nullable Draining draining;
  private int drainSlot;
  private int writes;
  private long resizes;
  private long purges;

  public KeyIndex(
      PagePool pool,
      TableKind kind,
      HashFamily family,
      RandomGenerator random,
      StoredKeys keys,
      TableSizing sizing) {
    this.pool = pool;
    this.sizing = sizing;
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

  /**
   * As {@link Table#peek}, so the address may be that of another key with the same hash. A long
   * search is left to {@link #find}, which tells the {@link SeedGuard}.
   */
  public long peek(Key key, int hash) {
    long address = table.peek(hash, MAX_PEEKS);
    Draining old = draining;
    return address != NO_ITEM || old == null
        ? address
        : old.table.peek(oldHash(old, key, hash), MAX_PEEKS);
  }

  /** Secures the room for one more key. False if there is none, or the system refuses it. */
  public boolean secureEntry() {
    int tombstones = table.tombstones();
    return !isOverloaded()
        && (tombstones == 0 || size() + tombstones < MAX_OCCUPANCY * table.slots())
        && table.secureEntry();
  }

  /** Enters an absent key, after {@link #secureEntry}. */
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

  /** Whether a key should go before another comes, as the table has not grown. */
  public boolean isFull() {
    return size() >= kind.maxLoad() * table.slots();
  }

  public boolean isOverloaded() {
    return size() >= (kind.maxLoad() + OVERLOAD) * table.slots();
  }

  /** Whether a lookup was long enough for {@link #advance} to judge it. */
  public boolean isAlarmed() {
    return guard.hasNewRecord(table);
  }

  /** Takes a step of a rebuild that is under way, and now and then asks whether one is due. */
  public void afterWrite(long nowMillis) {
    if (draining != null || plan != null || ++writes % WRITES_PER_PLANNING == 0) {
      advance(nowMillis);
    }
  }

  /** Takes one small step of any rebuild that is due, and tells whether there was one to take. */
  @CanIgnoreReturnValue
  public boolean advance(long nowMillis) {
    if (draining != null) {
      return drainStep(draining);
    }
    if (plan == null) {
      plan = planRebuild(nowMillis);
    }
    return plan != null && gatherStep(plan);
  }

  /** Doubles the table in one go, whatever the limit, for a shard that is not yet serving. */
  public void growAtOnce() {
    if (plan == null && draining == null && table.slots() < Table.MAX_SLOTS) {
      plan = new Plan(new PagedArray(pool), 2 * table.slots(), function);
    }
    while (plan != null && addPage(plan)) {}
    while (draining != null && drainStep(draining)) {}
  }

  private @Nullable Plan planRebuild(long nowMillis) {
    int slots = table.slots();
    if (guard.demandsReseed(table, nowMillis)) {
      return new Plan(new PagedArray(pool), slots, guard.draw());
    }
    int wanted = sizing.slotsFor(table, kind);
    if (wanted != slots && sizing.affords(kind.pagesFor(wanted), wanted > slots)) {
      return new Plan(new PagedArray(pool), wanted, function);
    }
    // A miss costs slots / empty slots, so tombstones add at most a third to it.
    boolean purge = table.tombstones() > Math.max(0, slots - table.size()) / 4;
    return purge ? new Plan(new PagedArray(pool), slots, function) : null;
  }

  private boolean gatherStep(Plan next) {
    int missing = kind.pagesFor(next.slots) - next.array.pageCount();
    boolean grows = next.slots > table.slots();
    if (next.slots != table.slots()
        && (!sizing.affords(missing, grows)
            || (!grows && table.size() > kind.growthLoad(false) * next.slots))) {
      next.array.release();
      plan = null;
      return true;
    }
    return sizing.mayTakePage() && addPage(next);
  }

  private boolean addPage(Plan next) {
    if (!next.array.addPage()) {
      return false;
    } else if (next.array.pageCount() == kind.pagesFor(next.slots)) {
      if (next.slots != table.slots()) {
        resizes++;
      } else if (next.function == function) {
        purges++;
      }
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
  private boolean drainStep(Draining old) {
    for (int i = 0; i < DRAIN_SLOTS_PER_STEP && old.table.size() > 0; i++) {
      long entry = old.table.entryAt(drainSlot);
      if (entry == Slot.EMPTY) {
        drainSlot--;
        continue;
      } else if (!table.secureEntry()) {
        return false;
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
    return true;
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
    PagedArray kept = table.slotArray().splitOffPage();
    table.release();
    start(kind.create(pool, kept, MIN_SLOTS));
  }

  public long bytes() {
    return table.bytes()
        + (plan == null ? 0 : plan.array.bytes())
        + (draining == null ? 0 : draining.table.bytes());
  }

  /**
   * Tells the addresses in a stretch of the slots, given in shares of them all. Any stretch is a
   * fair sample.
   */
  public void sample(double from, double to, LongConsumer action) {
    for (Table each : draining == null ? List.of(table) : List.of(table, draining.table)) {
      for (int slot = (int) (from * each.slots()); slot < (int) (to * each.slots()); slot++) {
        each.forEachAt(slot, action);
      }
    }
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
