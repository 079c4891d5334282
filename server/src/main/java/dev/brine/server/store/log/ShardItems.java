package dev.brine.server.store.log;

import static dev.brine.server.table.Table.NO_ITEM;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.RunList;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.table.KeyIndex;
import dev.brine.server.table.TableSizing;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Adds, moves and removes a shard's items, and keeps its indexes in step with their addresses. Each
 * change first secures its memory. If the system refuses that, it returns no item and changes
 * nothing.
 */
public final class ShardItems {
  public final ItemStorage storage;
  public final Records records;
  public final KeyIndex index;
  public final @Nullable OrderedIndex ordered;

  /** The figures that count events. */
  public final CacheStats events = new CacheStats();

  /** Each is told the address of every record that is appended, once that is complete. */
  public final List<LongConsumer> followers = new ArrayList<>();

  private final Key storedKey = new Key();

  public ShardItems(
      int shard, PagePool pool, StoreConfig config, TableSizing sizing, IntSupplier clock) {
    storage = new ItemStorage(pool, shard, clock);
    records = storage.records;
    index = new KeyIndex(pool, config.table(), config.hash(), config.random(), records, sizing);
    ordered = config.orderedIndex() ? new OrderedIndex(pool, records) : null;
  }

  /**
   * Enters a record in place of the key's old one, if any. The caller fills it in, but for a value
   * that comes in filled pages, and then {@linkplain #announce announces} it.
   */
  public long allocate(
      Key key, int hash, long header, int valueLength, @Nullable RunList filled, long replaced) {
    if (replaced == NO_ITEM
        && !(index.secureEntry() && (ordered == null || ordered.secureEntry()))) {
      return NO_ITEM;
    }
    long address = storage.allocate(header, key, valueLength, filled);
    if (address == NO_ITEM) {
      return NO_ITEM;
    } else if (replaced != NO_ITEM) {
      repoint(key, hash, replaced, address, treeSlotOf(key));
      storage.free(replaced);
    } else {
      index.insert(hash, address);
      if (ordered != null) {
        ordered.insert(key, address);
      }
    }
    return address;
  }

  /** Moves a record to the end of the log that the new header names. Its layout stays. */
  public long move(long from, long newHeader) {
    long to = reshape(from, newHeader);
    if (to != NO_ITEM) {
      announce(to);
    }
    return to;
  }

  /**
   * As {@link #move}, with more fields or value bytes, which the caller sets and then announces.
   */
  public long reshape(long from, long newHeader) {
    int hash = hashOf(from);
    // The tree reads keys as it searches, so it is asked while the old record exists.
    long treeSlot = treeSlotOf(storedKey);
    long to = storage.move(from, newHeader);
    if (to != NO_ITEM) {
      repoint(storedKey, hash, from, to, treeSlot);
      events.add(CacheStats.Figure.ITEMS_MOVED, 1);
    }
    return to;
  }

  public void announce(long address) {
    for (int i = 0; i < followers.size(); i++) {
      followers.get(i).accept(address);
    }
  }

  private long treeSlotOf(Key key) {
    return ordered == null ? 0 : ordered.locate(key);
  }

  private void repoint(Key key, int hash, long from, long to, long treeSlot) {
    index.replace(key, hash, from, to);
    if (ordered != null) {
      ordered.repoint(treeSlot, to);
    }
  }

  public long orderedBytes() {
    return ordered == null ? 0 : ordered.bytes();
  }

  public void remove(Key key, int hash, long address) {
    index.remove(key, hash, address);
    if (ordered != null) {
      ordered.remove(key);
    }
    storage.free(address);
  }

  /** Returns the hash of the removed key. */
  @CanIgnoreReturnValue
  public int remove(long address) {
    int hash = hashOf(address);
    remove(storedKey, hash, address);
    return hash;
  }

  public int hashOf(long address) {
    return index.function().hash(keyOf(address));
  }

  /** Valid until the next call that takes an address. */
  public Key keyOf(long address) {
    records.load(address, storedKey);
    return storedKey;
  }

  public void clear() {
    storage.clear();
    index.clear();
    if (ordered != null) {
      ordered.clear();
    }
  }
}
