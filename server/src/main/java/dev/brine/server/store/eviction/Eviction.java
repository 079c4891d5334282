package dev.brine.server.store.eviction;

import static dev.brine.server.memory.Slabs.NO_PAGE;
import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static dev.brine.server.table.Table.NO_ITEM;

import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.store.Cache;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.CacheStats.Figure;
import dev.brine.server.store.Item;
import dev.brine.server.store.log.Header;
import dev.brine.server.store.log.ItemStorage;
import dev.brine.server.store.log.Log;
import dev.brine.server.store.log.Records;
import dev.brine.server.store.log.ShardItems;
import dev.brine.server.store.log.Stamps;
import dev.brine.server.store.policy.Age;
import dev.brine.server.store.policy.Candidate;
import dev.brine.server.store.policy.EvictionRule;
import dev.brine.server.store.policy.EvictionRule.Verdict;
import dev.brine.server.store.policy.Policy;
import dev.brine.server.store.sweep.Sweeper;

/**
 * Carries out the {@linkplain dev.brine.server.store.policy policy} in one shard, whose two logs
 * are its part of the window and of the main queue. An item that stays is copied to a log's end.
 */
public final class Eviction {
  /** What one step judges at most. */
  private static final int STEP_BYTES = 2 * PAGE_BYTES;

  /** Nor does it judge more than one part in so many of its shard, to keep pace with the others. */
  private static final int STEPS_PER_SHARD = 16;

  private final Policy policy;
  private final EvictionRule rule;
  private final ShardItems items;
  private final ItemStorage storage;
  private final Records records;
  private final Stamps stamps;
  private final Sweeper sweeper;
  private final SketchKeeper counts;
  private final RecentWrites writes;
  private final FrontWarmer warmer;
  private final Log window;
  private final Log main;
  private final Candidate candidate = new Candidate();

  // What the policy has been told, and what it has not.
  private long reportedWeight;
  private long reportedWindowWeight;
  private long unreportedWrites;
  private long maxUnreportedWrites;

  /** The latest stamp may belong to a write that is still making room. This one is done. */
  private long writtenStamp;

  // When each log's oldest item came, as of the last step.
  private int windowFrontTime;
  private int mainFrontTime;

  private long evictedIdleSeconds;

  public Eviction(
      PagePool pool, Policy policy, ShardItems items, Stamps stamps, Sweeper sweeper, long millis) {
    this.policy = policy;
    this.rule = policy.newRule();
    this.items = items;
    this.storage = items.storage;
    this.records = items.records;
    this.stamps = stamps;
    this.sweeper = sweeper;
    this.counts = new SketchKeeper(pool, storage);
    this.writes = new RecentWrites(millis);
    this.warmer = new FrontWarmer(pool, items);
    this.window = storage.window;
    this.main = storage.main;
  }

  /** The header after one more use. */
  public static long afterUse(long header) {
    return Header.withUses(header, Math.min(Header.uses(header) + 1, Header.MAX_USES));
  }

  public static long afterRead(long header, long nowMillis) {
    return Header.withLastUse(Header.plusMarks(afterUse(header), Item.FETCHED), nowMillis / 1000);
  }

  /** Is called before the record of a new key is appended. */
  public void onArrival(int hash, double fullness, long nowMillis) {
    if (window.items() == 0) {
      windowFrontTime = policy.now();
    }
    if (unreportedWrites == 0) {
      policy.fitModels(fullness, nowMillis);
    }
    counts.onArrival(fullness);
    counts.increment(hash);
  }

  /** Is called after an item has been given the latest stamp, with the bytes that were written. */
  public void onWrite(long writtenBytes, long nowMillis) {
    writtenStamp = stamps.latest();
    unreportedWrites += Math.max(1, policy.weightOf(writtenBytes, 1));
    if (unreportedWrites >= maxUnreportedWrites) {
      report(nowMillis);
    }
  }

  /** An item from a state file is not fresh. */
  public void onImport(long nowMillis) {
    writes.expireUpTo(stamps.latest());
    onRemoval(nowMillis);
  }

  /** Keeps the policy's totals close, after the shard's items have changed without a write. */
  public void onRemoval(long nowMillis) {
    if (Math.abs(weight() - reportedWeight) >= maxUnreportedWrites) {
      report(nowMillis);
    }
  }

  private void report(long nowMillis) {
    long weight = weight();
    long windowWeight = policy.weightOf(window.storedBytes(), window.items());
    int now =
        policy.report(
            unreportedWrites, weight - reportedWeight, windowWeight - reportedWindowWeight);
    if (unreportedWrites > 0) {
      writes.add(writtenStamp, now, nowMillis, policy.promisedTicks());
    }
    reportedWeight = weight;
    reportedWindowWeight = windowWeight;
    unreportedWrites = 0;
    maxUnreportedWrites = Math.max(1, policy.maxUnreportedWeight());
  }

  private long weight() {
    return policy.weightOf(storage.liveBytes(), storage.items());
  }

  /** How long the window's oldest item has been there. Without the lock, it is a hint. */
  public long windowAge(int now) {
    return window.items() == 0 ? Policy.NO_AGE : Policy.ageOf(windowFrontTime, now);
  }

  public long mainAge(int now) {
    return main.items() == 0 ? Policy.NO_AGE : Policy.ageOf(mainFrontTime, now);
  }

  /**
   * Judges the oldest items of the log that is due, for a step's worth of them at most.
   *
   * @param untilPageIsFree whether to go on after an item has gone
   */
  public void judgeDueLog(boolean untilPageIsFree, long nowMillis) {
    // The choice rests on the hints by which this shard was chosen. If they were wrong, the step
    // only corrects them.
    int now = policy.now();
    Log log = policy.prefersWindow(windowAge(now), mainAge(now)) ? window : main;
    judge(log, untilPageIsFree, catchUp(nowMillis), nowMillis);
  }

  /** The same for the main log, if it has stood still for so long that its items are abandoned. */
  public void judgeAbandoned(boolean untilPageIsFree, long nowMillis) {
    int now = catchUp(nowMillis);
    if (Policy.isAbandoned(mainAge(now))) {
      judge(main, untilPageIsFree, now, nowMillis);
    }
  }

  /** Brings all that depends on the policy's clock up to date, and returns its time. */
  private int catchUp(long nowMillis) {
    report(nowMillis);
    int now = policy.now();
    writes.expire(now, policy.affordableTicks());
    noteFronts(now);
    return now;
  }

  private void judge(Log log, boolean untilPageIsFree, int now, long nowMillis) {
    int pagesBefore = storage.pageCount();
    int itemsBefore = storage.items();
    long allowedBytes = Math.min(STEP_BYTES, storage.liveBytes() / STEPS_PER_SHARD);
    double sharePerWeight = 1.0 / policy.capacity();
    candidate.waitedCaches =
        log == main ? (int) (Math.max(0, mainAge(now)) / Policy.TICKS_PER_CACHE) : 0;
    candidate.windowExcess = policy.windowExcess();
    policy.beginStep(rule);
    for (long judgedBytes = 0; judgedBytes <= allowedBytes && log.items() > 0; ) {
      long address = claimOldest(log);
      long header = records.header(address);
      judgedBytes += records.storedBytes(address, header);
      if (sweeper.removeIfDead(address, header, nowMillis)) {
        // Its room is won at no cost.
      } else if (!isKeptOnlyByPromise(address, header)) {
        judge(address, header, sharePerWeight, nowMillis);
      } else if (log == window || items.move(address, header) == NO_ITEM) {
        // The window's other items are younger still, as a rule.
        break;
      }
      if (untilPageIsFree ? storage.pageCount() < pagesBefore : storage.items() < itemsBefore) {
        break;
      }
    }
    policy.endStep(rule);
    report(nowMillis);
    noteFronts(now);
  }

  private boolean isKeptOnlyByPromise(long address, long header) {
    return Header.uses(header) == 0 && writes.isFresh(records.stamp(address));
  }

  private void noteFronts(int now) {
    if (window.items() > 0) {
      long oldest = window.oldest();
      int latestDue = (int) (now - policy.affordableTicks());
      windowFrontTime = window.frontTime(now);
      if (isKeptOnlyByPromise(oldest, records.header(oldest))) {
        windowFrontTime = writes.timeOf(records.stamp(oldest), now);
      } else if (!writes.isFresh(records.stamp(oldest)) && windowFrontTime - latestDue > 0) {
        // A log only estimates its records' times, and the stamp knows better.
        windowFrontTime = latestDue;
      }
    }
    if (main.items() > 0) {
      mainFrontTime = main.frontTime(now);
    }
  }

  private long claimOldest(Log log) {
    if (log.unclaimedFront() != NO_PAGE) {
      warmer.warm(log.unclaimedFront(), counts.sketch());
    }
    return log.claimOldest();
  }

  private void judge(long address, long header, double sharePerWeight, long nowMillis) {
    Key key = items.keyOf(address);
    int hash = items.index.function().hash(key);
    candidate.inWindow = Header.has(header, Header.IN_WINDOW);
    candidate.uses = Header.uses(header);
    candidate.age = Age.of(Header.age(header));
    candidate.count =
        candidate.inWindow && candidate.age == Age.NEW
            ? counts.countOfNewcomer(hash)
            : counts.countOf(hash);
    candidate.weight = policy.weightOf(records.storedBytes(address, header), 1);
    candidate.share = candidate.weight * sharePerWeight;
    if (candidate.uses > 0) {
      counts.increment(hash);
    }
    Verdict verdict = rule.judge(candidate, policy.windowShare());
    long log = verdict == Verdict.TO_WINDOW ? Header.IN_WINDOW : 0;
    long kept = Header.withAge((header & ~Header.POLICY) | log, candidate.age.number());
    // An item that cannot be moved, as the system has refused a page, has to go.
    if (verdict == Verdict.EVICT || items.move(address, kept) == NO_ITEM) {
      noteEviction(address, header, nowMillis);
      items.remove(key, hash, address);
    }
  }

  /**
   * Evicts the items of a page without judging them, until a page is free or one item has gone. It
   * spares those that are fresh. Returns whether any went.
   */
  public boolean evictFrom(int page, boolean untilPageIsFree, long nowMillis) {
    catchUp(nowMillis);
    int pagesBefore = storage.pageCount();
    int itemsBefore = storage.items();
    storage.forEachItemIn(
        page,
        address -> {
          boolean isDone =
              untilPageIsFree ? storage.pageCount() < pagesBefore : storage.items() < itemsBefore;
          if (!isDone && !writes.isFresh(records.stamp(address))) {
            evict(address, nowMillis);
          }
        });
    report(nowMillis);
    return storage.items() < itemsBefore;
  }

  /** Breaks the promise: evicts the oldest items whatever they are, for a step's worth at most. */
  public void evictOldest(boolean untilPageIsFree, long nowMillis) {
    int pagesBefore = storage.pageCount();
    long endBytes = untilPageIsFree ? storage.liveBytes() - STEP_BYTES : storage.liveBytes() - 1;
    while (storage.liveBytes() > Math.max(0, endBytes) && storage.pageCount() == pagesBefore) {
      evict((main.items() > 0 ? main : window).claimOldest(), nowMillis);
    }
    catchUp(nowMillis);
  }

  private void evict(long address, long nowMillis) {
    long header = records.header(address);
    if (!sweeper.removeIfDead(address, header, nowMillis)) {
      noteEviction(address, header, nowMillis);
      items.remove(address);
    }
  }

  private void noteEviction(long address, long header, long nowMillis) {
    items.events.add(Figure.EVICTIONS, 1);
    if ((Header.marks(header) & Item.FETCHED) == 0) {
      items.events.add(Figure.EVICTED_UNFETCHED, 1);
    }
    if (records.expiresAtMillis(address, header) != Cache.NEVER) {
      items.events.add(Figure.EVICTED_WITH_EXPIRY, 1);
    }
    if (writes.isFresh(records.stamp(address))) {
      items.events.add(Figure.EVICTED_FRESH, 1);
    }
    evictedIdleSeconds = Header.idleSeconds(header, nowMillis / 1000);
  }

  /** As {@link FrequencySketch#blockAddress}. */
  public long sketchAddress(int hash) {
    FrequencySketch sketch = counts.sketch();
    return sketch == null ? NO_ITEM : sketch.blockAddress(hash);
  }

  public void dropOversizedSketch(double fullness) {
    counts.dropIfOversized(fullness);
  }

  public long bytes() {
    return counts.bytes();
  }

  public void addTo(CacheStats stats, long nowMillis) {
    stats.add(Figure.POLICY_BYTES, bytes());
    stats.raiseTo(Figure.EVICTED_IDLE_SECONDS, evictedIdleSeconds);
    if (storage.items() > 0) {
      long header = records.header((main.items() > 0 ? main : window).oldest());
      stats.raiseTo(Figure.OLDEST_IDLE_SECONDS, Header.idleSeconds(header, nowMillis / 1000));
    }
  }

  /** Everything that has been written to this shard since this time is fresh. */
  public long freshSinceMillis() {
    writes.expire(policy.now(), policy.promisedTicks());
    return writes.freshSinceMillis();
  }

  /** Is called after the shard has been emptied. */
  public void clear(long nowMillis) {
    counts.clear();
    report(nowMillis);
  }
}
