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
 *
 * <p>That walk reads every key, so it is <em>urgent</em> only for a prefix that covers much. For
 * the others it goes on when there is time, and serves all that have been flushed meanwhile.
 */
public final class Sweeper {
  private static final int PREFIX_PAGES_PER_STEP = 2;
  private static final long NONE_URGENT = -1;

  private final ShardItems items;
  private final ItemStorage storage;
  private final Records records;
  private final FlushedPrefixes prefixes = new FlushedPrefixes();

  private final LongConsumer sweep = this::sweep;

  private @Nullable LogWalk prefixSweep;
  private long prefixSweepStamp;
  private long sweepMillis;

  /** The stamp of the latest urgent prefix that awaits its sweep. */
  private long urgentStamp = NONE_URGENT;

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
        || (prefixes.size() > 0 && isFlushed(items.keyOf(address), address));
  }

  /** Whether the record of this key is covered by a prefix. Safe without the lock, as a hint. */
  public boolean isFlushed(Key key, long address) {
    return prefixes.size() > 0 && prefixes.covers(key, records.stamp(address));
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

  public void flushPrefix(Key prefix, long stamp, boolean isUrgent) {
    if (storage.items() > 0) {
      prefixes.add(prefix, stamp);
      urgentStamp = isUrgent ? stamp : urgentStamp;
    }
  }

  public int pendingPrefixes() {
    return prefixes.size();
  }

  /** Safe without the lock, as a hint. */
  public boolean hasUrgentWork(long nowMillis) {
    return urgentStamp != NONE_URGENT || storage.expiry.hasDue(nowMillis);
  }

  /**
   * Removes the dead items from a page or a few.
   *
   * @param hasTime whether to sweep for prefixes that are not urgent
   */
  public void sweepStep(boolean hasTime, long nowMillis, long latestStamp) {
    sweepMillis = nowMillis;
    int page = storage.expiry.pollDue(nowMillis);
    if (page != NO_PAGE) {
      storage.pages.forEachLive(page, sweep);
    }
    if (prefixes.size() > 0 && (hasTime || urgentStamp != NONE_URGENT)) {
      sweepForPrefixes(latestStamp);
    }
  }

  private void sweepForPrefixes(long latestStamp) {
    if (prefixSweep == null) {
      prefixSweep = new LogWalk(storage);
      prefixSweepStamp = latestStamp;
    }
    if (!prefixSweep.step(PREFIX_PAGES_PER_STEP, sweep)) {
      prefixSweep = null;
      retireUpTo(prefixSweepStamp);
    }
  }

  private void retireUpTo(long stamp) {
    prefixes.retireUpTo(stamp);
    urgentStamp = urgentStamp <= stamp ? NONE_URGENT : urgentStamp;
  }

  private void sweep(long address) {
    if (!removeIfDead(address, records.header(address), sweepMillis)) {
      storage.schedule(address);
    }
  }

  public void clear() {
    retireUpTo(Long.MAX_VALUE);
    if (prefixSweep != null) {
      prefixSweep.abandon();
      prefixSweep = null;
    }
  }
}
