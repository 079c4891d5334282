package dev.brine.server.store.eviction;

import static dev.brine.server.memory.PagePool.NO_PAGE;
import static dev.brine.server.memory.PagePool.PAGE_BYTES;
import static dev.brine.server.table.Table.NO_ITEM;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.memory.PagePool;
import dev.brine.server.store.Cache;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.Item;
import dev.brine.server.store.log.Header;
import dev.brine.server.store.log.ItemStorage;
import dev.brine.server.store.log.Log;
import dev.brine.server.store.log.Records;
import dev.brine.server.store.log.ShardItems;
import dev.brine.server.store.sweep.Sweeper;
import org.jspecify.annotations.Nullable;

/**
 * Chooses which of a shard's items go. A hit changes two bits in the item and moves nothing.
 *
 * <p>New items enter the window log. The oldest there is the candidate, and the oldest unused item
 * of the main log is the victim; the one that has been requested less often is evicted. Scans and
 * loops therefore pass through the window and leave the main log alone. Two things keep that from
 * being too stubborn:
 *
 * <ul>
 *   <li>A candidate has a pass, and wins regardless, if it was used while in the window, or if it
 *       keeps coming back after rejections while the victim sits unused.
 *   <li>The window's share grows when keys that it dropped come back, and shrinks when the main
 *       log's do.
 * </ul>
 *
 * <p>Both are held back while the main log's victims keep returning: see {@link Regret}. Shares are
 * of bytes. Time is counted in new keys.
 */
public final class Eviction {
  private static final double FIRST_WINDOW_SHARE = 0.05;
  private static final double MIN_WINDOW_SHARE = 0.01;
  private static final double MAX_WINDOW_SHARE = 0.8;

  /** The newest items are spared whatever their size, so that they can be read back. */
  private static final int SPARED_ITEMS = 3;

  /** Bounds the wait for one eviction when nearly every item has been used. */
  private static final int MAX_MOVES = 128;

  private static final double HISTORY_FROM_FULLNESS = 0.5;
  private static final double MAX_HISTORY_SHARE = 0.07;

  private final PagePool pool;
  private final ShardItems items;
  private final ItemStorage storage;
  private final Records records;
  private final Sweeper sweeper;
  private final FrontWarmer warmer;
  private final Log window;
  private final Log main;
  private final Regret regret = new Regret();

  private @Nullable AccessHistory history;
  private @Nullable AccessHistory nextHistory;
  private double windowShare = FIRST_WINDOW_SHARE;

  /**
   * Room is made in bursts of a page or more, so the window swings above its share by about the
   * largest recent burst. Only what lies beyond that is surplus.
   */
  private long swingBytes;

  /**
   * One victim often meets many candidates, so its hash is kept, until its stamp differs. A reseed
   * can spoil one victim's contests.
   */
  private long victimStamp;

  private int victimHash;
  private long evictedIdleSeconds;

  public Eviction(PagePool pool, ShardItems items, Sweeper sweeper) {
    this.pool = pool;
    this.items = items;
    this.storage = items.storage;
    this.records = items.records;
    this.sweeper = sweeper;
    this.warmer = new FrontWarmer(pool, items);
    this.window = storage.window;
    this.main = storage.main;
  }

  /**
   * The header after one more use. Uses right after an item's arrival say little, and are ignored.
   */
  public long afterUse(long address, long header) {
    int uses = Header.uses(header);
    if (uses == Header.MAX_USES
        || (Header.has(header, Header.IN_WINDOW) && ageOf(window, address) < window.items() / 2)) {
      return header;
    }
    return Header.withUses(header, uses + 1);
  }

  /** Until the cache is nearly full, all would be admitted anyway, which saves copying them. */
  public static long logForNewItem(double fullness) {
    return fullness > 1 - FIRST_WINDOW_SHARE ? Header.IN_WINDOW : 0;
  }

  /** Records the arrival of a new key, and returns {@link Header#PASS} if it has earned one. */
  public long onArrival(int hash, double fullness) {
    storage.tick();
    if (nextHistory != null || storage.time() % 8 == 0) {
      fitHistory(fullness);
    }
    AccessHistory known = history;
    if (known == null) {
      return 0;
    }
    known.increment(hash);
    if (known.takeGhost(AccessHistory.Ghosts.WINDOW, hash)) {
      windowShare =
          Math.min(MAX_WINDOW_SHARE, windowShare + regret.trust() / (storage.items() + 1));
    } else if (known.takeGhost(AccessHistory.Ghosts.MAIN, hash)) {
      windowShare = Math.max(MIN_WINDOW_SHARE, windowShare - 1.0 / (storage.items() + 1));
      regret.noteReturn(storage.items());
    }
    return known.wasRejected(hash) && outpacesVictim(known, hash) ? Header.PASS : 0;
  }

  /**
   * Whether a rejected key keeps coming back while the victim sits unused. Once is not enough
   * against a victim that has itself come back: a sweep that turns round brings every key back
   * once.
   */
  private boolean outpacesVictim(AccessHistory known, int hash) {
    if (main.items() == 0) {
      return false;
    }
    long victim = main.oldest();
    long header = records.header(victim);
    long unusedFor = Header.uses(header) > 0 ? 0 : ageOf(main, victim);
    int returns = known.noteReturn(hash, storage.time(), unusedFor);
    boolean proven = Header.has(header, Header.PASS) || (Header.marks(header) & Item.FETCHED) != 0;
    return returns >= (proven ? 2 : 1);
  }

  /** Keeps the history sized for the items that the shard will hold when the cache is full. */
  private void fitHistory(double fullness) {
    if (nextHistory != null) {
      if (nextHistory.growStep()) {
        history = nextHistory;
        nextHistory = null;
      }
    } else if (fullness > HISTORY_FROM_FULLNESS) {
      int wanted = wantedCapacity(fullness);
      if (history == null || wanted > 1.5 * history.capacity() || wanted < history.capacity() / 3) {
        clear();
        nextHistory = new AccessHistory(pool, wanted);
      }
    }
  }

  private int wantedCapacity(double fullness) {
    double affordableBytes = MAX_HISTORY_SHARE * storage.liveBytes() + PAGE_BYTES;
    return (int)
            (Math.min(storage.items(), affordableBytes / AccessHistory.BYTES_PER_ITEM) / fullness)
        + 1;
  }

  /** For a shrinking cache, which may see no new key to refit it. */
  public void dropOversizedHistory(double fullness) {
    if (history != null && history.capacity() > 1.5 * wantedCapacity(fullness)) {
      clear();
    }
  }

  /** Removes one item, as part of making room for so many bytes. The shard must not be empty. */
  public void evictOne(long burstBytes, long nowMillis) {
    int count = storage.items();
    long meanBytes = storage.liveBytes() / count;
    swingBytes = Math.max(burstBytes + meanBytes, swingBytes - swingBytes / count - 1);
    long targetBytes = (long) (windowShare * storage.liveBytes()) - meanBytes;
    int spared = main.items() == 0 ? 0 : Math.max(1, Math.min(SPARED_ITEMS, count / 2));

    for (int moves = 0; window.items() > spared; moves++) {
      long candidate = claimOldest(window);
      long header = records.header(candidate);
      long surplus = window.storedBytes() - records.storedBytes(candidate, header) - targetBytes;
      if (surplus < 0 && main.items() > 0) {
        break;
      } else if (sweeper.removeIfDead(candidate, header, nowMillis)) {
        return;
      }
      int hash = items.hashOf(candidate);
      if (history != null) {
        history.clearGhostSlot(AccessHistory.Ghosts.WINDOW, hash);
      }
      if (Header.uses(header) > 0 && moves < MAX_MOVES) {
        credit(hash);
        if (items.move(candidate, Header.withUses(header, 0) | Header.PASS) == NO_ITEM) {
          evictVictim(candidate, nowMillis);
          return;
        }
      } else if (main.items() == 0
          || (surplus > swingBytes && window.items() > spared + 1 && moves < MAX_MOVES)) {
        if (!admit(candidate, header)) {
          evictVictim(candidate, nowMillis);
          return;
        }
      } else {
        contest(candidate, header, hash, nowMillis);
        return;
      }
    }
    evictVictim(nextVictim(nowMillis), nowMillis);
  }

  private void contest(long candidate, long header, int hash, long nowMillis) {
    long victim = nextVictim(nowMillis);
    AccessHistory known = history;
    if (known == null
        || ((Header.has(header, Header.PASS) || Header.uses(header) > 0) && regret.allowsTrade())
        || sweeper.isDead(victim, records.header(victim), nowMillis)
        || isMoreFrequent(known, hash, victim)) {
      evictVictim(victim, nowMillis);
      admit(candidate, header);
    } else {
      // The victim stays at the front: sent to the back, it would lose its place in a loop.
      known.noteGhost(AccessHistory.Ghosts.WINDOW, hash);
      known.noteRejected(hash, window.appendTime(candidate, storage.time()));
      countEviction(candidate, header, nowMillis);
      items.remove(items.keyOf(candidate), hash, candidate);
    }
  }

  /**
   * The candidate has just been requested, and in a loop the victim is about to be. So a lead of
   * one means nothing, and at high counts the sketch's noise adds another.
   */
  private boolean isMoreFrequent(AccessHistory known, int hash, long victim) {
    if (Header.uses(records.header(victim)) > 0) {
      return false;
    }
    if (records.stamp(victim) != victimStamp) {
      victimStamp = records.stamp(victim);
      victimHash = items.hashOf(victim);
    }
    int toBeat = known.frequency(victimHash);
    return known.frequency(hash) > toBeat + Math.min(toBeat / 2, 2);
  }

  private long claimOldest(Log log) {
    if (log.unclaimedFront() != NO_PAGE) {
      warmer.warm(log.unclaimedFront(), history);
    }
    return log.claimOldest();
  }

  /** As {@link AccessHistory#blockAddress}. */
  public long historyAddress(int hash) {
    AccessHistory known = history;
    return known == null ? NO_ITEM : known.blockAddress(hash);
  }

  @CanIgnoreReturnValue
  private boolean admit(long candidate, long header) {
    return items.move(candidate, Header.withUses(header, 0) & ~Header.IN_WINDOW) != NO_ITEM;
  }

  /** The main log's oldest item, after the used ones have gone round again. */
  private long nextVictim(long nowMillis) {
    long oldest = claimOldest(main);
    for (int moves = 0; moves < MAX_MOVES; moves++) {
      long header = records.header(oldest);
      if (Header.uses(header) == 0 || sweeper.isDead(oldest, header, nowMillis)) {
        break;
      }
      credit(items.hashOf(oldest));
      if (items.move(oldest, Header.withUses(header, Header.uses(header) - 1)) == NO_ITEM) {
        break;
      }
      oldest = claimOldest(main);
    }
    return oldest;
  }

  private void evictVictim(long victim, long nowMillis) {
    long header = records.header(victim);
    if (!sweeper.removeIfDead(victim, header, nowMillis)) {
      countEviction(victim, header, nowMillis);
      int hash = items.remove(victim);
      if (history != null) {
        history.noteGhost(AccessHistory.Ghosts.MAIN, hash);
        regret.noteEviction(storage.items());
      }
    }
  }

  private void countEviction(long address, long header, long nowMillis) {
    items.events.add(CacheStats.Figure.EVICTIONS, 1);
    if ((Header.marks(header) & Item.FETCHED) == 0) {
      items.events.add(CacheStats.Figure.EVICTED_UNFETCHED, 1);
    }
    if (records.expiresAtMillis(address, header) != Cache.NEVER) {
      items.events.add(CacheStats.Figure.EVICTED_WITH_EXPIRY, 1);
    }
    evictedIdleSeconds = Header.idleSeconds(header, nowMillis / 1000);
  }

  private void credit(int hash) {
    if (history != null) {
      history.increment(hash);
    }
  }

  /** Unsigned, as a main log that nothing enters can outlast half the clock's range. */
  private long ageOf(Log log, long address) {
    return Integer.toUnsignedLong(storage.time() - log.appendTime(address, storage.time()));
  }

  public long bytes() {
    return (history == null ? 0 : history.bytes())
        + (nextHistory == null ? 0 : nextHistory.bytes());
  }

  public void addTo(CacheStats stats, long nowMillis) {
    stats.add(CacheStats.Figure.POLICY_BYTES, bytes());
    stats.raiseTo(CacheStats.Figure.EVICTED_IDLE_SECONDS, evictedIdleSeconds);
    if (storage.items() > 0) {
      long header = records.header((main.items() > 0 ? main : window).oldest());
      stats.raiseTo(
          CacheStats.Figure.OLDEST_IDLE_SECONDS, Header.idleSeconds(header, nowMillis / 1000));
    }
  }

  /** Forgets the history and gives its memory back. */
  public void clear() {
    if (history != null) {
      history.release();
      history = null;
    }
    if (nextHistory != null) {
      nextHistory.release();
      nextHistory = null;
    }
  }
}
