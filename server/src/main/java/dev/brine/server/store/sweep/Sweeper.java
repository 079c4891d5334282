package dev.brine.server.store.sweep;

import static dev.brine.server.memory.Slabs.NO_PAGE;

import dev.brine.server.hash.Key;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.Item;
import dev.brine.server.store.log.Header;
import dev.brine.server.store.log.ItemStorage;
import dev.brine.server.store.log.LogWalk;
import dev.brine.server.store.log.Records;
import dev.brine.server.store.log.ShardItems;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Removes a shard's dead items: those that have expired or been flushed. A dead record is never
 * moved, so one {@link LogWalk} finds all that a prefix covers.
 */
public final class Sweeper {
  private static final int PREFIX_PAGES_PER_STEP = 2;

  private final ShardItems items;
  private final ItemStorage storage;
  private final Records records;
  private final FlushedPrefixes prefixes = new FlushedPrefixes();

  private final LongConsumer sweep = this::sweep;

  private @Nullable LogWalk prefixSweep;
  private long prefixSweepStamp;
  private long sweepMillis;

  public Sweeper(ShardItems items) {
    this.items = items;
    this.storage = items.storage;
    this.records = items.records;
  }

  public boolean isExpired(long address, long header, long nowMillis) {
    return records.expiresAtMillis(address, header) <= nowMillis;
  }

  /** Whether an item has expired or been flushed, though its record is still there. */
  public boolean isDead(long address, long header, long nowMillis) {
    return isExpired(address, header, nowMillis)
        || (prefixes.size() > 0 && prefixes.covers(items.keyOf(address), records.stamp(address)));
  }

  public boolean removeIfDead(long address, long header, long nowMillis) {
    boolean dead = isDead(address, header, nowMillis);
    if (dead) {
      removeDead(address, header, nowMillis);
    }
    return dead;
  }

  public void removeDead(long address, long header, long nowMillis) {
    items.events.add(CacheStats.Figure.RECLAIMED, 1);
    if ((Header.marks(header) & Item.FETCHED) == 0 && isExpired(address, header, nowMillis)) {
      items.events.add(CacheStats.Figure.EXPIRED_UNFETCHED, 1);
    }
    items.remove(address);
  }

  public void flushPrefix(Key prefix, long stamp) {
    if (storage.items() > 0) {
      prefixes.add(prefix, stamp);
    }
  }

  public int pendingPrefixes() {
    return prefixes.size();
  }

  /** Safe without the lock, as a hint. */
  public boolean hasDeadItems(long nowMillis) {
    return prefixes.size() > 0 || storage.expiry.hasDue(nowMillis);
  }

  /** Removes the dead items from a page or a few. */
  public void sweepStep(long nowMillis, long latestStamp) {
    sweepMillis = nowMillis;
    int page = storage.expiry.pollDue(nowMillis);
    if (page != NO_PAGE) {
      storage.pages.forEachLive(page, sweep);
    }
    if (prefixSweep == null && prefixes.size() > 0) {
      prefixSweep = new LogWalk(storage);
      prefixSweepStamp = latestStamp;
    }
    if (prefixSweep != null && !prefixSweep.step(PREFIX_PAGES_PER_STEP, sweep)) {
      prefixSweep = null;
      prefixes.retireUpTo(prefixSweepStamp);
    }
  }

  private void sweep(long address) {
    if (!removeIfDead(address, records.header(address), sweepMillis)) {
      storage.schedule(address);
    }
  }

  public void clear() {
    prefixes.retireUpTo(Long.MAX_VALUE);
    if (prefixSweep != null) {
      prefixSweep.abandon();
      prefixSweep = null;
    }
  }
}
