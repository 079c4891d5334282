package dev.brine.server.store.log;

import static dev.brine.server.table.Table.NO_ITEM;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.table.KeyIndex;
import org.jspecify.annotations.Nullable;

/** Adds, moves and removes a shard's items, and keeps its indexes in step with their addresses. */
public final class ShardItems {
  public final ItemStorage storage;
  public final Records records;
  public final KeyIndex index;
  public final @Nullable OrderedIndex ordered;

  /** The figures that count events. */
  public final CacheStats events = new CacheStats();

  private final Key storedKey = new Key();

  public ShardItems(PagePool pool, StoreConfig config) {
    storage = new ItemStorage(pool);
    records = storage.records;
    index = new KeyIndex(pool, config.table(), config.hash(), config.random(), records);
    ordered = config.orderedIndex() ? new OrderedIndex(pool, records) : null;
  }

  /** As {@link ItemStorage#allocate}. */
  public long allocate(Key key, int hash, long header, int valueLength, long replaced) {
    // The old record is gone before the new one exists, and the tree reads keys as it searches.
    long treeSlot = ordered != null && replaced != NO_ITEM ? ordered.locate(key) : 0;
    long address = storage.allocate(header, key, valueLength, replaced);
    if (replaced != NO_ITEM) {
      repoint(key, hash, replaced, address, treeSlot);
    } else {
      index.insert(hash, address);
      if (ordered != null) {
        ordered.insert(key, address);
      }
    }
    return address;
  }

  /** As {@link ItemStorage#move}. */
  @CanIgnoreReturnValue
  public long move(long from, long newHeader) {
    int hash = hashOf(from);
    long treeSlot = ordered != null ? ordered.locate(storedKey) : 0;
    long to = storage.move(from, newHeader);
    repoint(storedKey, hash, from, to, treeSlot);
    events.add(CacheStats.Figure.ITEMS_MOVED, 1);
    return to;
  }

  private void repoint(Key key, int hash, long from, long to, long treeSlot) {
    index.replace(key, hash, from, to);
    if (ordered != null) {
      ordered.repoint(treeSlot, to);
    }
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
