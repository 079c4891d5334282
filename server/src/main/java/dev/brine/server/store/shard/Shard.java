package dev.brine.server.store.shard;

import dev.brine.server.memory.PagePool;
import dev.brine.server.store.Cache;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.StoreFailedException;
import dev.brine.server.store.eviction.Eviction;
import dev.brine.server.store.log.ShardItems;
import dev.brine.server.store.log.Stamps;
import dev.brine.server.store.policy.Policy;
import dev.brine.server.store.sweep.Cleaner;
import dev.brine.server.store.sweep.Sweeper;
import dev.brine.server.table.KeyIndex;
import dev.brine.server.table.TableSizing;

/**
 * One stripe of the cache. Its lock guards everything reachable from here, and the contents of its
 * pages. Freed memory is reused at once, so a value is copied out before the lock is released, or
 * before {@link #changes} confirms a read without it.
 */
public final class Shard {
  private static final int MAX_NAPS_FOR_WAITERS = 4;

  public final ShardItems items;
  public final KeyIndex index;
  public final Sweeper sweeper;
  public final Cleaner cleaner;
  public final Eviction eviction;
  public final Stamps stamps;
  public final Fuse fuse;

  public final ChangeCount changes = new ChangeCount();

  private final Policy policy;
  private final ShardLock lock = new ShardLock();
  private long flushAtMillis = Cache.NEVER;

  public Shard(
      int number, PagePool pool, StoreConfig config, Fuse fuse, Policy policy, long nowMillis) {
    this.fuse = fuse;
    this.policy = policy;
    items =
        new ShardItems(
            number,
            pool,
            config,
            new TableSizing(
                pool, config.shards(), config.evicts(), this::bytesBesideTable, this::deadBytes),
            policy::now);
    index = items.index;
    sweeper = new Sweeper(items);
    cleaner = new Cleaner(pool, items, sweeper);
    stamps = new Stamps(number);
    eviction = new Eviction(pool, policy, items, stamps, sweeper, nowMillis);
  }

  private long deadBytes() {
    return items.storage.deadBytes();
  }

  private long bytesBesideTable() {
    return items.storage.liveBytes() + items.orderedBytes() + eviction.bytes();
  }

  /** All that it holds, apart from values that only a pin keeps. */
  public long ownedBytes() {
    return bytesBesideTable() + deadBytes() + index.bytes();
  }

  /** Takes the lock, and carries out a flush that has come due. Throws if the fuse has blown. */
  public void lock(long nowMillis) {
    lock.lock();
    enter(nowMillis);
  }

  public boolean tryLock(long nowMillis) {
    boolean locked = lock.tryLock();
    if (locked) {
      enter(nowMillis);
    }
    return locked;
  }

  private void enter(long nowMillis) {
    changes.beginChange();
    try {
      fuse.check();
      flushIfDue(nowMillis);
    } catch (RuntimeException | Error e) {
      throw failAndUnlock(e);
    }
  }

  /** Returns the exception to throw. */
  public StoreFailedException failAndUnlock(Throwable cause) {
    try {
      return fuse.blow(cause);
    } finally {
      unlock();
    }
  }

  public void unlock() {
    changes.endChange();
    lock.unlock();
  }

  /** Whether its items may be read as they lie. Safe without the lock. */
  public boolean isPlainToRead(long nowMillis) {
    return !isFlushDue(nowMillis) && !fuse.isBlown();
  }

  /**
   * Writes a header that differs only in its record of use, which is no concern of readers and so
   * is not counted as a change. False if the shard has changed since the record was found.
   */
  public boolean noteUse(long address, long header, long foundAt) {
    lock.lock();
    try {
      boolean isThere = changes.confirms(foundAt);
      if (isThere) {
        items.records.setHeader(address, header);
      }
      return isThere;
    } finally {
      lock.unlock();
    }
  }

  /** For work that may come back for the lock at once, and so lets any waiter go first. */
  public void whileLocked(long nowMillis, Runnable action) {
    for (int naps = 0; naps < MAX_NAPS_FOR_WAITERS && hasWaiters(); naps++) {
      ShardLock.nap();
    }
    lock(nowMillis);
    try {
      action.run();
    } catch (RuntimeException | Error e) {
      throw failAndUnlock(e);
    }
    unlock();
  }

  /** A hint. */
  public boolean isLocked() {
    return lock.isHeld();
  }

  public boolean hasWaiters() {
    return lock.hasWaiters();
  }

  public void flushAt(long millis, long nowMillis) {
    flushAtMillis = millis;
    flushIfDue(nowMillis);
  }

  /** Safe without the lock, as a hint. */
  public boolean isFlushDue(long nowMillis) {
    return flushAtMillis <= nowMillis;
  }

  public long flushAtMillis() {
    return flushAtMillis;
  }

  private void flushIfDue(long nowMillis) {
    if (isFlushDue(nowMillis)) {
      flushAtMillis = Cache.NEVER;
      clear(nowMillis);
      policy.forget();
    }
  }

  /** Gives back a table and a sketch that have outlived their items. */
  public void resetIfEmpty(long nowMillis) {
    if (itemCount() == 0) {
      clear(nowMillis);
    }
  }

  private void clear(long nowMillis) {
    items.clear();
    sweeper.clear();
    eviction.clear(nowMillis);
  }

  /** As {@link Sweeper#sweepStep}. */
  public void sweep(boolean hasTime, long nowMillis) {
    sweeper.sweepStep(hasTime, nowMillis, stamps.latest());
    eviction.onRemoval(nowMillis);
  }

  /** Safe without the lock, as a hint. */
  public int itemCount() {
    return items.storage.items();
  }

  public void addTo(CacheStats stats, long nowMillis) {
    stats.addAll(items.events);
    stats.add(CacheStats.Figure.ITEMS, itemCount());
    stats.add(CacheStats.Figure.LIVE_BYTES, items.storage.liveBytes());
    stats.add(CacheStats.Figure.RECLAIMABLE_BYTES, items.storage.deadBytes());
    stats.add(CacheStats.Figure.TABLE_BYTES, items.index.bytes());
    stats.add(CacheStats.Figure.ORDERED_INDEX_BYTES, items.orderedBytes());
    stats.raiseTo(CacheStats.Figure.PENDING_PREFIXES, sweeper.pendingPrefixes());
    eviction.addTo(stats, nowMillis);
  }
}
