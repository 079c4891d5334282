package dev.brine.server.store.eviction;

import static dev.brine.server.memory.Slabs.NO_PAGE;
import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static dev.brine.server.table.Table.NO_ITEM;

import dev.brine.server.hash.Key;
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

/**
 * Chooses which of a shard's items go. A hit changes two bits in the item and moves nothing.
 *
 * <p>New items enter the window log. When room is needed, the window's oldest item is judged if its
 * time is up, and otherwise the main log's. One rule decides:
 *
 * <ul>
 *   <li>If it was used since it was last judged, it goes round its log again.
 *   <li>Otherwise its worth is the {@link Forecast} of its hits, for its size. Above the {@link
 *       Cutoff} it goes to the end of the main log, and below it is evicted.
 * </ul>
 *
 * <p>A newcomer's forecast also follows the {@link Reuse} that the window sees, so scans and loops
 * pass through it and leave the main log alone, while a new working set is let in. The window grows
 * when keys that it dropped come back before their count could show it, and shrinks when the main
 * log's come back or nothing in it is used. {@link Rules} has the numbers.
 */
public final class Eviction {

  /** A large item outlasts so many of its own size in the window, so that it can be read back. */
  private static final int SPARED_ITEMS = 3;

  /** What one step judges at most. */
  private static final int STEP_BYTES = 2 * PAGE_BYTES;

  private final Policy policy;
  private final ShardItems items;
  private final ItemStorage storage;
  private final Records records;
  private final Sweeper sweeper;
  private final HistoryKeeper keeper;
  private final FrontWarmer warmer;
  private final Log window;
  private final Log main;
  private final Cutoff cutoff = new Cutoff();
  private final Reuse reuse = new Reuse();
  private int verdicts;

  // What the policy has yet to be told.
  private final Forecast.Tally tally = new Forecast.Tally();
  private long untickedWeight;
  private double windowGrowth;

  // When each log's oldest item came, as of the last step.
  private int windowFrontTime;
  private int mainFrontTime;

  private long evictedIdleSeconds;

  public Eviction(PagePool pool, Policy policy, ShardItems items, Sweeper sweeper) {
    this.policy = policy;
    this.items = items;
    this.storage = items.storage;
    this.records = items.records;
    this.sweeper = sweeper;
    this.keeper = new HistoryKeeper(pool, storage);
    this.warmer = new FrontWarmer(pool, items);
    this.window = storage.window;
    this.main = storage.main;
  }

  /** The header after one more use. */
  public long afterUse(long address, long header) {
    int uses = Header.uses(header);
    if (uses == Header.MAX_USES || (Header.has(header, Header.IN_WINDOW) && isEarly(address))) {
      return header;
    }
    return Header.withUses(header, uses + 1);
  }

  /** The same for a read. Without the lock it may be wrong, but never fails. */
  public long afterRead(long address, long header, long nowMillis) {
    return Header.withLastUse(
        Header.plusMarks(afterUse(address, header), Item.FETCHED), nowMillis / 1000);
  }

  private boolean isEarly(long address) {
    int now = policy.clock.get();
    return Rules.isEarly(now - window.appendTime(address, now), policy.windowTicks());
  }

  /** To be called before the record of a new key is appended. */
  public void onArrival(int hash, long storedBytes, double fullness) {
    long weight = policy.weightOf(storedBytes, 1);
    tick(weight);
    if (window.items() == 0) {
      windowFrontTime = policy.clock.get() + graceFor(weight);
    }
    keeper.onArrival(fullness);
    int count = keeper.count(hash, storedBytes);
    AccessHistory history = keeper.history();
    if (history != null) {
      adaptWindow(history, hash, count, storedBytes);
    }
  }

  private void adaptWindow(AccessHistory history, int hash, int count, long storedBytes) {
    int ghosts = storage.items() / Rules.ITEMS_PER_GHOST + 1;
    double growth;
    if (history.takeGhost(true, hash, ghosts)) {
      growth = Rules.windowGrowth(count);
    } else if (history.takeGhost(false, hash, ghosts)) {
      growth =
          -Rules.windowShrinkage(
              policy.goal,
              policy.weightOf(storedBytes, 1),
              typicalWeight(main, storedBytes),
              typicalWeight(window, storedBytes),
              policy.windowShare());
    } else {
      return;
    }
    // In a shard with few items the ghosts are rounded up, and each counts for less.
    growth *= (storage.items() + 1.0) / (ghosts * Rules.ITEMS_PER_GHOST);
    growWindow(growth * typicalWeight(window, storedBytes));
  }

  private void growWindow(double weight) {
    windowGrowth += weight;
    if (Math.abs(windowGrowth) >= PAGE_BYTES) {
      policy.resizeWindow(policy.shareOf((long) windowGrowth));
      windowGrowth = 0;
    }
  }

  /** With the newcomer, as the log may be empty. */
  private long typicalWeight(Log log, long newcomerBytes) {
    return policy.weightOf(log.storedBytes() + newcomerBytes, log.items() + 1) / (log.items() + 1);
  }

  private void tick(long weight) {
    untickedWeight += weight;
    if (untickedWeight >= PAGE_BYTES) {
      policy.clock.addAndGet((int) (untickedWeight / PAGE_BYTES));
      untickedWeight %= PAGE_BYTES;
    }
  }

  private int graceFor(long weight) {
    return (int) Math.min(SPARED_ITEMS * weight / PAGE_BYTES, policy.capacityPages() / 16);
  }

  /**
   * How long the window's oldest item has been in it, if there is one. Safe without the lock, as a
   * hint.
   */
  public long windowAge(int now) {
    return window.items() == 0 ? Long.MIN_VALUE : now - windowFrontTime;
  }

  /** The same for the main log. */
  public long mainAge(int now) {
    return main.items() == 0 ? Long.MIN_VALUE : now - mainFrontTime;
  }

  /**
   * Judges items until a page is free or an item is gone, or for a step's worth of them.
   *
   * @param takesYoung whether the window may be judged before its time, if there is nothing else
   * @param urgent whether to evict whatever comes
   */
  public void step(boolean untilPageIsFree, boolean takesYoung, boolean urgent, long nowMillis) {
    int pagesBefore = storage.pageCount();
    int itemsBefore = storage.items();
    // A shard with few items must not get far ahead of the others.
    long allowed = urgent ? STEP_BYTES : Math.min(STEP_BYTES, totalWeight() / 16);
    policy.copyCutoffTo(cutoff);
    int now = policy.clock.get();
    noteFronts(now);
    long overdue = window.items() == 0 ? -1 : windowAge(now) - policy.windowTicks();
    Log log = overdue >= 0 || (main.items() == 0 && takesYoung) ? window : main;
    double overdueShare = policy.shareOf(overdue * PAGE_BYTES);
    for (long judged = 0; judged <= allowed && log.items() > 0; ) {
      judged += judge(claimOldest(log), urgent, overdueShare, nowMillis);
      boolean done =
          untilPageIsFree ? storage.pageCount() < pagesBefore : storage.items() < itemsBefore;
      if (done || (log == window && !takesYoung && reachesYoungItems(now))) {
        break;
      }
    }
    noteFronts(policy.clock.get());
    policy.adoptCutoff(cutoff);
  }

  /** A step may run ahead of time in the window, but not into what has only just come. */
  private boolean reachesYoungItems(int now) {
    if (window.items() > Log.TIMED_RECORDS) {
      return false;
    }
    noteFronts(now);
    return windowAge(now) <= policy.windowTicks() / 2;
  }

  private void noteFronts(int now) {
    if (window.items() > 0) {
      windowFrontTime = window.frontTime(now) + graceFor(weightOf(window.oldest()));
    }
    if (main.items() > 0) {
      mainFrontTime = main.frontTime(now);
    }
  }

  private long totalWeight() {
    return policy.weightOf(storage.liveBytes(), storage.items());
  }

  private long weightOf(long address) {
    return policy.weightOf(records.storedBytes(address, records.header(address)), 1);
  }

  private long claimOldest(Log log) {
    if (log.unclaimedFront() != NO_PAGE) {
      warmer.warm(log.unclaimedFront(), keeper.history());
    }
    return log.claimOldest();
  }

  /** Moves or removes an item, and returns its weight. */
  private long judge(long address, boolean urgent, double overdueShare, long nowMillis) {
    long header = records.header(address);
    long storedBytes = records.storedBytes(address, header);
    long weight = policy.weightOf(storedBytes, 1);
    if (sweeper.removeIfDead(address, header, nowMillis)) {
      return weight;
    }
    Key key = items.keyOf(address);
    int hash = items.index.function().hash(key);
    boolean inWindow = Header.has(header, Header.IN_WINDOW);
    boolean used = Header.uses(header) > 0;
    Age age = Age.of(Header.age(header));
    int count = inWindow && age == Age.NEW ? keeper.countOfNewcomer(hash) : keeper.countOf(hash);
    if (inWindow) {
      reuse.note(used, (double) weight / totalWeight());
      growWindow(-reuse.windowShrinkage() * weight);
    } else {
      noteRound(age, count, used, weight);
    }
    boolean stays;
    if (urgent) {
      cutoff.noteOverrule(inWindow ? 0 : policy.shareOf(weight));
      stays = false;
    } else if (used) {
      keeper.count(hash, storedBytes);
      tick(inWindow ? weight : 0);
      stays = move(address, header, header & Header.IN_WINDOW, Age.USED);
    } else {
      Age next = age.afterIdleRound(inWindow, verdicts++);
      double hits = policy.forecast.hits(next, count) * reuse.factorFor(inWindow);
      stays =
          isWorthKeeping(hits, weight, inWindow, overdueShare) && move(address, header, 0, next);
    }
    if (!stays) {
      noteEviction(address, header, hash, nowMillis);
      items.remove(key, hash, address);
    }
    return weight;
  }

  private void noteRound(Age age, int count, boolean used, long weight) {
    tally.note(age, count, used, policy.shareOf(weight));
    if (tally.isDue(policy.shareOf(totalWeight()))) {
      policy.forecast.learnFrom(tally);
    }
  }

  private boolean isWorthKeeping(double hits, long weight, boolean inWindow, double overdueShare) {
    double worth = policy.goal.worthOf(hits, weight);
    return inWindow
        ? cutoff.admits(worth, policy.shareOf(weight), overdueShare)
        : cutoff.keeps(worth, policy.shareOf(weight));
  }

  private boolean move(long address, long header, long log, Age age) {
    return items.move(address, Header.withAge((header & ~Header.POLICY) | log, age.number()))
        != NO_ITEM;
  }

  private void noteEviction(long address, long header, int hash, long nowMillis) {
    items.events.add(CacheStats.Figure.EVICTIONS, 1);
    if ((Header.marks(header) & Item.FETCHED) == 0) {
      items.events.add(CacheStats.Figure.EVICTED_UNFETCHED, 1);
    }
    if (records.expiresAtMillis(address, header) != Cache.NEVER) {
      items.events.add(CacheStats.Figure.EVICTED_WITH_EXPIRY, 1);
    }
    evictedIdleSeconds = Header.idleSeconds(header, nowMillis / 1000);
    AccessHistory history = keeper.history();
    if (history != null) {
      history.noteGhost(Header.has(header, Header.IN_WINDOW), hash);
    }
  }

  /** As {@link AccessHistory#blockAddress}. */
  public long historyAddress(int hash) {
    AccessHistory history = keeper.history();
    return history == null ? NO_ITEM : history.blockAddress(hash);
  }

  public void dropOversizedHistory(double fullness) {
    keeper.dropIfOversized(fullness);
  }

  public long bytes() {
    return keeper.bytes();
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

  /** For a shard that has been emptied. What comes next may be nothing like what was. */
  public void clear() {
    keeper.clear();
    policy.forecast.forget();
    cutoff.forget();
    policy.adoptCutoff(cutoff);
  }
}
