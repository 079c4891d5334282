package dev.brine.server.table;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;

import dev.brine.server.memory.PagePool;
import java.util.function.LongSupplier;

/**
 * Decides when a shard's table changes size. Tables and items share the memory, so in a full cache
 * a larger table costs items: some for good, and more while the old and the new table both exist.
 */
public final class TableSizing {
  private static final double SHRINK_LOAD = 0.16;
  private static final double SHORT_OF_MEMORY = 0.75;

  /** The share of the items that shorter probes are worth. */
  private static final double BEARABLE_LOSS = 0.125;

  private final PagePool pool;
  private final int shards;
  private final boolean evicts;
  private final LongSupplier otherBytes;
  private final LongSupplier deadBytes;

  /**
   * The suppliers tell how much the shard needs besides its table, and how much dead space it has.
   */
  public TableSizing(
      PagePool pool, int shards, boolean evicts, LongSupplier otherBytes, LongSupplier deadBytes) {
    this.deadBytes = deadBytes;
    this.pool = pool;
    this.shards = shards;
    this.evicts = evicts;
    this.otherBytes = otherBytes;
  }

  /** Twice, half or as many slots as the table has. */
  int slotsFor(Table table, TableKind kind) {
    int slots = table.slots();
    boolean memoryIsShort = pool.fullness() > SHORT_OF_MEMORY;
    if (table.size() > kind.growthLoad(memoryIsShort) * slots) {
      boolean grows = !memoryIsShort || paysToGrow(table, kind);
      return grows ? Math.min(2 * slots, Table.MAX_SLOTS) : slots;
    }
    boolean shrinks = table.size() < (memoryIsShort ? 2 : 1) * SHRINK_LOAD * slots;
    return shrinks ? Math.max(slots / 2, KeyIndex.MIN_SLOTS) : slots;
  }

  /** Compares how many items like today's fit in the shard's share of the memory, either way. */
  private boolean paysToGrow(Table table, TableKind kind) {
    double slotBytes = table.slotArray().bytes();
    double itemBytes = (otherBytes.getAsLong() + table.bytes() - slotBytes) / table.size();
    double room = (double) pool.limitPages() * PAGE_BYTES / shards - slotBytes;
    double ifItStays = Math.min(kind.maxLoad() * table.slots(), room / itemBytes);
    return (room - slotBytes) / itemBytes >= (1 - BEARABLE_LOSS) * ifItStays;
  }

  /** Whether a change of size may take so many more pages. */
  boolean affords(int pages, boolean grows) {
    long shortfall = pages - (long) pool.freePages();
    if (shortfall <= 0 || !evicts) {
      return shortfall <= 0;
    }
    double spareBytes = shards * (deadBytes.getAsLong() + BEARABLE_LOSS * otherBytes.getAsLong());
    return !grows
        || shortfall <= Math.min(spareBytes / PAGE_BYTES, 2 * BEARABLE_LOSS * pool.usedPages());
  }

  /**
   * Overdrawing by a page makes the next write free one, so a table can be rebuilt in a full cache.
   * Where no write will, a purge or a reseed borrows all that it needs, and gives as much back.
   */
  boolean mayTakePage() {
    return pool.freePages() >= 0 || !evicts;
  }
}
