package dev.brine.server.store.policy;

import dev.brine.server.store.StoreConfig;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/**
 * What the shards of one store share, so that they evict as one cache however few items each has.
 * Thread-safe. A shard reports here about once a page, and a lost update of the threshold only
 * delays an adjustment.
 *
 * <p>The policy's time is the weight that has been written. It is counted in <em>ticks</em>, of
 * which a whole cache has {@link #TICKS_PER_CACHE}, and it wraps around.
 */
public final class Policy {
  public static final int TICKS_PER_CACHE = 1 << 20;

  /** The age of an empty queue. */
  public static final long NO_AGE = Long.MIN_VALUE;

  /** The clock has so many bits below a tick, since a tick of a large cache is many writes. */
  private static final int FRACTION_BITS = 20;

  /** All shards together keep at most one part in so many of the cache unreported. */
  private static final int UNREPORTED_PARTS = 1024;

  private static final int MAX_UNREPORTED_WEIGHT = 8 << 10;

  /** Fresh items may take no more of all items' weight, so that others can always be found. */
  private static final double MAX_FRESH_SHARE = 0.95;

  public final Sampler sampler;

  private final StoreConfig config;
  private final LongSupplier limitBytes;
  private final HitPredictor predictor = new HitPredictor();
  private final StoreTuner tuner;
  private final AtomicLong clock = new AtomicLong();
  private final AtomicLong totalWeight = new AtomicLong();
  private final AtomicLong windowWeight = new AtomicLong();
  private volatile double threshold;

  public Policy(StoreConfig config, LongSupplier limitBytes) {
    this.config = config;
    this.limitBytes = limitBytes;
    this.sampler = new Sampler(config.weigher());
    this.tuner = new StoreTuner(config, sampler);
  }

  public long weightOf(long storedBytes, int items) {
    return config.weigher().weightOf(storedBytes, items);
  }

  public long capacity() {
    return config.weigher().capacity(limitBytes.getAsLong());
  }

  /** How much a shard may write before it has to {@link #report}. */
  public long maxUnreportedWeight() {
    return Math.min(MAX_UNREPORTED_WEIGHT, capacity() / UNREPORTED_PARTS / config.shards());
  }

  /** Takes what a shard has written, and the changes in what it holds. Returns the time. */
  public int report(long writtenWeight, long totalChange, long windowChange) {
    if (totalChange != 0) {
      totalWeight.addAndGet(totalChange);
    }
    if (windowChange != 0) {
      windowWeight.addAndGet(windowChange);
    }
    double ticks = (double) writtenWeight * TICKS_PER_CACHE / capacity();
    return (int) (clock.addAndGet((long) (ticks * (1 << FRACTION_BITS))) >> FRACTION_BITS);
  }

  /** A lower limit has room for fewer fresh items, so the older of them cease to be fresh. */
  public void onNewLimit(double factor) {
    clock.addAndGet((long) (promisedTicks() * Math.max(0, 1 - factor)) << FRACTION_BITS);
  }

  public int now() {
    return (int) (clock.get() >> FRACTION_BITS);
  }

  /** The ticks since a time, which may be a little ahead of the caller's clock. */
  public static long ageOf(int time, int now) {
    return Integer.toUnsignedLong(now - time + TICKS_PER_CACHE) - TICKS_PER_CACHE;
  }

  /** For how many ticks an item is fresh, allowing for the writes that are not yet reported. */
  public long promisedTicks() {
    return ticksFor(config.freshShare());
  }

  /** The same, or less if the items have too little of the memory for that. */
  public long affordableTicks() {
    return ticksFor(Math.min(config.freshShare(), MAX_FRESH_SHARE * fullness()));
  }

  private static long ticksFor(double share) {
    return share <= 0
        ? 0
        : (long) (share * TICKS_PER_CACHE) + TICKS_PER_CACHE / UNREPORTED_PARTS + 2;
  }

  /** The share of the capacity that the items weigh. */
  public double fullness() {
    return (double) totalWeight.get() / capacity();
  }

  /** Whether the weigher allows an item more. With bytes for weights, the memory runs out first. */
  public boolean hasRoomFor(long weight) {
    return totalWeight.get() + weight + maxUnreportedWeight() * config.shards() <= capacity();
  }

  /** Whether a new item goes to the window, in a cache that is so close to evicting. */
  public static boolean entersWindow(double fullness) {
    return fullness > Tuning.WINDOW_FROM_FULLNESS;
  }

  /** Whether to judge the window rather than the main queue, given the ages of their fronts. */
  public boolean prefersWindow(long windowAge, long mainAge) {
    return mainAge == NO_AGE
        || (windowAge >= affordableTicks()
            && windowWeight.get() > windowShare() * totalWeight.get());
  }

  /** As {@link Candidate#windowExcess}. */
  public double windowExcess() {
    double wanted = Math.max(windowShare() * totalWeight.get(), config.freshShare() * capacity());
    return (windowWeight.get() - wanted) / capacity();
  }

  /** Whether an unused item of this age goes, however much it seems to be worth. */
  public static boolean isAbandoned(long age) {
    return age >= (long) Tuning.MAX_IDLE_CACHES * TICKS_PER_CACHE;
  }

  public double windowShare() {
    return tuner.windowShare();
  }

  /** Starts the models once the cache nears full, and keeps them the size that it will have. */
  public void fitModels(double fullness, long nowMillis) {
    if (fullness > Tuning.LEARNS_FROM_FULLNESS) {
      tuner.fit((long) (totalWeight.get() / fullness), nowMillis);
    }
  }

  public EvictionRule newRule() {
    return new EvictionRule(config.goal(), predictor, config.shards());
  }

  /** A shard's rule works on its own copy of the threshold for the length of a step. */
  public void beginStep(EvictionRule rule) {
    rule.threshold = threshold;
  }

  public void endStep(EvictionRule rule) {
    threshold = rule.threshold;
  }

  /** For a cache that has been flushed. What comes next may be nothing like what was. */
  public void forget() {
    predictor.forget();
    threshold = 0;
    tuner.stop();
  }
}
