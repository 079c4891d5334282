package dev.brine.server.store.engine;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.Slabs;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Cache;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.Clock;
import dev.brine.server.store.KeyRange;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.Upload;
import dev.brine.server.store.Walk;
import dev.brine.server.store.listing.FairSample;
import dev.brine.server.store.listing.OrderedWalk;
import dev.brine.server.store.listing.ShardWalk;
import dev.brine.server.store.log.LogPages;
import dev.brine.server.store.policy.Policy;
import dev.brine.server.store.policy.Sampler;
import dev.brine.server.store.reclaim.Compactor;
import dev.brine.server.store.reclaim.Reclaimer;
import dev.brine.server.store.shard.Fuse;
import dev.brine.server.store.shard.Shard;
import dev.brine.server.table.IndexStats;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;

/** Brine's engine: shards that each have a lock, a table and a seed, over one pool of pages. */
public final class ShardedStore implements Cache {
  public static final int MAX_PENDING_PREFIXES = 1024;

  /** In a cache with room, only a page that is half dead is worth cleaning unasked. */
  private static final int IDLE_DIRT = LogPages.DIRT_LEVELS / 2;

  private static final int SHRINK_PAGES_PER_STEP = 8;

  private final StoreConfig config;
  private final Clock clock;
  private final PagePool pool;
  private final Shard[] shards;
  private final Policy policy;
  private final Reclaimer reclaimer;
  private final Compactor compactor;
  private final Fuse fuse = new Fuse();

  /** Secret like the shards' own functions, or chosen keys could all land on one lock. */
  private final HashFunction router;

  private volatile long limitBytes;

  /** It is higher until a lowered limit has been reached. The monitor guards it. */
  private long formerLimitBytes;

  public ShardedStore(StoreConfig config, Clock clock) {
    this(config, clock, new PagePool(config.limitBytes()));
  }

  public ShardedStore(StoreConfig config, Clock clock, PagePool pool) {
    this.config = config;
    this.clock = clock;
    this.limitBytes = config.limitBytes();
    this.formerLimitBytes = limitBytes;
    this.pool = pool;
    this.router = config.hash().draw(config.random());
    this.shards = new Shard[config.shards()];
    this.policy = new Policy(config, pool::limitBytes);
    long now = clock.millis();
    Arrays.setAll(shards, number -> new Shard(number, pool, config, fuse, policy, now));
    this.compactor = new Compactor(pool, shards);
    this.reclaimer = new Reclaimer(pool, shards, config, policy);
  }

  @Override
  public Accessor newAccessor() {
    return new ShardAccessor(pool, shards, router, reclaimer, policy.sampler);
  }

  @Override
  public Upload newUpload(int expectedLength) {
    return new PagedUpload(pool, reclaimer, compactor, clock, expectedLength);
  }

  @Override
  public long limitBytes() {
    return Math.min(limitBytes, pool.grantedBytes());
  }

  @Override
  public synchronized void flushAt(long millis) {
    long now = clock.millis();
    forEachShard(shard -> shard.flushAt(millis, now));
  }

  @Override
  public synchronized boolean flushPrefix(Key prefix) {
    for (Shard shard : shards) {
      // Only this method adds prefixes, so a stale count can only be too high.
      if (shard.sweeper.pendingPrefixes() >= MAX_PENDING_PREFIXES) {
        long now = clock.millis();
        shard.whileLocked(now, () -> shard.sweep(true, now));
        return false;
      }
    }
    boolean isUrgent = reclaimer.randomPages.oftenStartsWith(prefix, clock.millis());
    forEachShard(shard -> shard.sweeper.flushPrefix(prefix, shard.stamps.next(), isUrgent));
    return true;
  }

  @Override
  public Walk walk(Walk.Visitor visitor) {
    return new ShardWalk(shards, clock, visitor, false);
  }

  @Override
  public Walk walk(KeyRange range, int limit, Walk.Visitor visitor) {
    return config.orderedIndex()
        ? new OrderedWalk(shards, clock, range, limit, visitor)
        : new ShardWalk(shards, clock, visitor, true);
  }

  /** As {@link FairSample#take}. */
  public double sample(int items, Walk.Visitor visitor) {
    return FairSample.take(shards, items, clock.millis(), visitor);
  }

  /** Counts memory that is held elsewhere against the limit. The amount follows the limit. */
  public void setAside(LongUnaryOperator bytes) {
    pool.setAside(bytes);
  }

  /** A lower limit is approached by {@link #maintain}, so that no write has to evict down to it. */
  @Override
  public synchronized boolean setLimitBytes(long bytes) {
    long lowest =
        Math.max(StoreConfig.MIN_LIMIT_BYTES, shards.length * StoreConfig.MIN_BYTES_PER_SHARD);
    if (bytes < lowest || bytes > Slabs.MAX_BYTES) {
      return false;
    }
    policy.onNewLimit((double) bytes / limitBytes);
    limitBytes = bytes;
    pool.forgetRefusal();
    pool.setLimitBytes(Math.max(bytes, pool.limitBytes()));
    formerLimitBytes = pool.limitBytes();
    return true;
  }

  /**
   * Takes one small step of background work in each shard, and tells whether there is more.
   * Requests do whatever they cannot do without, so the cache is correct even if this is never
   * called.
   *
   * @param hasTime whether to clean and sweep where nothing is waiting for that
   */
  public boolean maintain(boolean hasTime) {
    pool.growAhead();
    boolean more = false;
    boolean rebuilding = false;
    long now = clock.millis();
    int dirtLevel = pool.fullness() > 0.9 ? 1 : IDLE_DIRT;
    for (Shard shard : shards) {
      if (shard.hasWaiters() || !shard.tryLock(now)) {
        more |= shard.sweeper.hasUrgentWork(now);
        continue;
      }
      try {
        shard.sweep(hasTime, now);
        if (config.evicts() && pool.isOverdrawn()) {
          more |= reclaimer.makeRoom(shard, 1, now);
        }
        // Under a falling limit tables shrink one by one, so that each makes the room for the next.
        if (!rebuilding || pool.limitBytes() == limitBytes) {
          rebuilding |= shard.index.advance(now);
        }
        more |=
            shard.sweeper.hasUrgentWork(now) || (hasTime && shard.sweeper.pendingPrefixes() > 0);
        if (hasTime && shard.cleaner.hasDirt(dirtLevel)) {
          more |= shard.cleaner.cleanStep(dirtLevel, now);
        }
      } catch (RuntimeException | Error e) {
        throw fuse.blow(e);
      } finally {
        shard.unlock();
      }
    }
    // Tables shrink in step with a falling limit, or they would crowd out every item.
    return rebuilding || approachLimit() || more;
  }

  /** Returns whether there is more to do at once. */
  private synchronized boolean approachLimit() {
    if (formerLimitBytes == limitBytes) {
      return false;
    }
    // Transfers cannot be evicted, and those that began under the former limit may still grow. The
    // pool's limit follows them, rather than leave the items no room.
    long transfers = bytesInTransfers();
    long target = Math.max(limitBytes, Math.min(formerLimitBytes, transfers + limitBytes / 2));
    if (pool.limitBytes() <= target) {
      pool.setLimitBytes(target);
      formerLimitBytes = target == limitBytes && transfers <= 0 ? limitBytes : formerLimitBytes;
      return false;
    } else if (config.evicts() && pool.isOverdrawn()) {
      return true;
    }
    long step = (long) (Math.max(0, pool.freePages()) + SHRINK_PAGES_PER_STEP) * PAGE_BYTES;
    pool.setLimitBytes(Math.max(target, pool.limitBytes() - step));
    forEachShard(shard -> shard.eviction.dropOversizedSketch(reclaimer.fullness()));
    return true;
  }

  /** What values that are arriving, or are only being sent, hold of the pool. */
  private long bytesInTransfers() {
    LongSummaryStatistics shardBytes = new LongSummaryStatistics();
    forEachShard(shard -> shardBytes.accept(shard.ownedBytes()));
    return (long) pool.usedPages() * PAGE_BYTES - shardBytes.getSum();
  }

  @Override
  public CacheStats stats() {
    CacheStats stats = new CacheStats();
    long now = clock.millis();
    LongSummaryStatistics freshSince = new LongSummaryStatistics();
    forEachShard(
        shard -> {
          shard.addTo(stats, now);
          freshSince.accept(shard.eviction.freshSinceMillis());
        });
    long freshMillis = config.freshShare() == 0 ? 0 : Math.max(0, now - freshSince.getMax());
    stats.add(CacheStats.Figure.FRESH_SECONDS, freshMillis / 1000);
    stats.add(CacheStats.Figure.LIMIT_BYTES, limitBytes());
    stats.add(
        CacheStats.Figure.FREE_BYTES,
        (long) Math.max(0, pool.limitPages() - pool.usedPages()) * PAGE_BYTES);
    return stats;
  }

  @Override
  public void resetStats() {
    forEachShard(shard -> shard.items.events.reset());
  }

  @Override
  public List<IndexStats> indexStats() {
    List<IndexStats> stats = new ArrayList<>();
    forEachShard(shard -> stats.add(shard.index.stats()));
    return stats;
  }

  private void forEachShard(Consumer<Shard> action) {
    long now = clock.millis();
    for (Shard shard : shards) {
      shard.whileLocked(now, () -> action.accept(shard));
    }
  }

  /** Whoever listens here hears of the accesses to a sample of the keys. */
  public Sampler sampler() {
    return policy.sampler;
  }

  public Fuse fuse() {
    return fuse;
  }

  public StoreConfig config() {
    return config;
  }

  Shard[] shards() {
    return shards;
  }

  HashFunction router() {
    return router;
  }

  PagePool pool() {
    return pool;
  }
}
