package dev.brine.server.insight;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.brine.server.command.Counters;
import dev.brine.server.command.Totals;
import dev.brine.server.hash.Key;
import dev.brine.server.store.engine.ShardedStore;
import dev.brine.server.store.policy.Access;
import dev.brine.server.store.policy.WindowTuner;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Models the cache at several sizes, within a budget of memory and of time, and anchors what the
 * models count at the measured hit ratio. Each size is a {@link WindowTuner}, so it runs the
 * store's own policy and chooses its window as the store would. Thread-safe.
 */
final class Sizing implements Access.Listener {
  /** The modelled sizes, as factors of the real cache's. */
  static final List<Double> FACTORS = List.of(0.25, 0.5, 1.0, 2.0, 4.0, 8.0);

  private static final int PRESENT = FACTORS.indexOf(1.0);

  /** The models take 3 MiB of heap, whatever the cache's size. So much counts against -m. */
  private static final long MAX_CHARGED_BYTES = 3 << 20;

  private static final int CACHE_BYTES_PER_CHARGED_BYTE = 64;

  /** The rest of a full cache is page descriptors and dead space. */
  private static final double USABLE_SHARE = 0.98;

  /** A table slot and a share of the frequency sketch. */
  private static final int BYTES_BESIDE_ITEM = 20;

  private static final int HALF_LIFE_MILLIS = 300_000;
  private static final int FADE_INTERVAL_MILLIS = 10_000;
  private static final int FEWEST_GETS = 1000;
  private static final int FEWEST_KEYS = 100;

  /**
   * The sample is halved whenever it takes more steps than these, and a burst. A request takes one
   * step, and another for each model that samples its key.
   */
  private static final int STEPS_PER_MILLI = 14;

  private static final int BURST_STEPS = 500_000;

  /** Idle time earns no more, so that sampling stays a small share of the work that is done. */
  private static final int LONGEST_PAID_PAUSE_MILLIS = 10;

  /** A sample that a busy time has thinned starts again, larger, after so long a calm. */
  private static final int CALM_MILLIS = 1_800_000;

  private final ShardedStore store;
  private final Totals totals;

  /** How far the sample has been thinned to save time. Each model may thin it further. */
  private volatile int level;

  @GuardedBy("this")
  private final WindowTuner[] models = new WindowTuner[FACTORS.size()];

  /**
   * The hits that each size wins over the one before, scaled up to all keys. They are counted on
   * the keys that both models sample, so the luck of which hot keys those are cancels out.
   */
  @GuardedBy("this")
  private final double[] gains = new double[FACTORS.size()];

  @GuardedBy("this")
  private final Flushes flushes = new Flushes();

  @GuardedBy("this")
  private double sampledGets;

  @GuardedBy("this")
  private long cacheBytes;

  @GuardedBy("this")
  private boolean isPaidFor;

  @GuardedBy("this")
  private long quota = BURST_STEPS;

  @GuardedBy("this")
  private long allowedAtMillis;

  @GuardedBy("this")
  private long busyAtMillis;

  @GuardedBy("this")
  private long fadedAtMillis;

  /** The real cache's. */
  @GuardedBy("this")
  private final FadingCount hits = new FadingCount();

  @GuardedBy("this")
  private final FadingCount misses = new FadingCount();

  /** What a total has grown by lately. */
  private static final class FadingCount {
    double recent;
    private long total;

    void catchUpWith(long newTotal) {
      recent += newTotal - total;
      total = newTotal;
    }
  }

  Sizing(ShardedStore store, Totals totals, long nowMillis) {
    this.store = store;
    this.totals = totals;
    restart(nowMillis);
  }

  /** What a cache gives up for its models. */
  private static long memoryFor(long cacheBytes) {
    return Math.min(cacheBytes / CACHE_BYTES_PER_CHARGED_BYTE, MAX_CHARGED_BYTES);
  }

  private synchronized void restart(long nowMillis) {
    cacheBytes = store.limitBytes();
    busyAtMillis = nowMillis;
    for (int size = 0; size < models.length; size++) {
      long bytes = (long) (FACTORS.get(size) * cacheBytes);
      long usable = (long) (bytes * USABLE_SHARE) - memoryFor(bytes);
      models[size] = new WindowTuner(store.config(), usable, BYTES_BESIDE_ITEM, nowMillis);
    }
    fade(0);
    setLevel(0);
  }

  @Override
  public int level() {
    return level;
  }

  @Override
  public void onAccess(Access access) {
    if (Integer.numberOfTrailingZeros(access.samplingHash) >= level) {
      play(access);
    }
  }

  private synchronized void play(Access access) {
    // Not before the first write, or a full cache could not be loaded whole at a restart.
    if (!isPaidFor && access.kind == Access.Kind.WRITE) {
      isPaidFor = true;
      store.setAside(Sizing::memoryFor);
    }
    if (access.nowMillis - fadedAtMillis >= FADE_INTERVAL_MILLIS
        || cacheBytes != store.limitBytes()) {
      refresh(access.nowMillis);
    }
    keepToBudget(access);
    flushIfDue(access.nowMillis);
    int flush = flushes.latestOf(access.key);
    for (int size = 0, smaller = 0; size < models.length; size++) {
      int gets = models[size].play(access, flush);
      if ((long) gets * smaller < 0) {
        gains[size] += Math.signum(gets) * Math.max(Math.abs(gets), Math.abs(smaller));
      }
      smaller = gets;
    }
    boolean isGet = access.kind == Access.Kind.HIT || access.kind == Access.Kind.MISS;
    sampledGets +=
        isGet && Integer.numberOfTrailingZeros(access.samplingHash) >= densestLevel() ? 1 : 0;
  }

  /** That of the densest sample, which has all the keys of the others. */
  @GuardedBy("this")
  private int densestLevel() {
    int densest = WindowTuner.MAX_LEVEL;
    for (WindowTuner model : models) {
      densest = Math.min(densest, model.level());
    }
    return densest;
  }

  @GuardedBy("this")
  private void setLevel(int newLevel) {
    level = newLevel;
    Arrays.stream(models).forEach(model -> model.setLeastLevel(newLevel));
    store.sampler().refresh();
  }

  @GuardedBy("this")
  private void keepToBudget(Access access) {
    long nowMillis = access.nowMillis;
    if (nowMillis > allowedAtMillis) {
      long millis = Math.min(nowMillis - allowedAtMillis, LONGEST_PAID_PAUSE_MILLIS);
      quota = Math.min(BURST_STEPS, quota + STEPS_PER_MILLI * millis);
      allowedAtMillis = nowMillis;
    }
    busyAtMillis = quota < BURST_STEPS / 2 ? nowMillis : busyAtMillis;
    for (WindowTuner model : models) {
      quota -= Integer.numberOfTrailingZeros(access.samplingHash) >= model.level() ? 1 : 0;
    }
    if (--quota < 0) {
      quota = BURST_STEPS / 32;
      setLevel(Math.min(WindowTuner.MAX_LEVEL, level + 1));
    }
  }

  /** Takes in the real hits and misses, and lets all counts fade alike. */
  @GuardedBy("this")
  private void refresh(long nowMillis) {
    hits.catchUpWith(totals.of(Counters::hits));
    misses.catchUpWith(totals.of(Counters::misses));
    fade(Math.pow(0.5, Math.max(0, nowMillis - fadedAtMillis) / (double) HALF_LIFE_MILLIS));
    fadedAtMillis = nowMillis;
    boolean couldBeDenser =
        level > 0 && densestLevel() == level && nowMillis - busyAtMillis > CALM_MILLIS;
    if (couldBeDenser || cacheBytes != store.limitBytes()) {
      restart(nowMillis);
    }
  }

  @GuardedBy("this")
  private void fade(double factor) {
    hits.recent *= factor;
    misses.recent *= factor;
    sampledGets *= factor;
    for (int size = 0; size < models.length; size++) {
      gains[size] *= factor;
    }
  }

  synchronized void onFlush(Key prefix, long atMillis, long nowMillis) {
    flushIfDue(nowMillis);
    flushes.add(prefix, atMillis);
  }

  @GuardedBy("this")
  private void flushIfDue(long nowMillis) {
    if (flushes.takeDueFlushOfAll(nowMillis)) {
      Arrays.stream(models).forEach(WindowTuner::clear);
    }
  }

  synchronized void reset(long nowMillis) {
    refresh(nowMillis);
    fade(0);
  }

  synchronized Curve curve(long nowMillis) {
    refresh(nowMillis);
    int keys = Arrays.stream(models).mapToInt(WindowTuner::items).max().orElseThrow();
    boolean isEnough = sampledGets >= FEWEST_GETS && (densestLevel() == 0 || keys >= FEWEST_KEYS);
    return new Curve(
        isEnough ? Curve.Status.OK : Curve.Status.TOO_LITTLE_TRAFFIC,
        isEnough ? points() : List.of(),
        Math.round(hits.recent + misses.recent),
        Math.round(sampledGets),
        keys,
        1.0 / (1 << densestLevel()),
        memoryFor(cacheBytes));
  }

  /**
   * Starts from the measured hit ratio. Chance may have a larger model hit less, and is ignored.
   */
  @GuardedBy("this")
  private List<Curve.Point> points() {
    double gets = hits.recent + misses.recent;
    double[] ratios = new double[models.length];
    ratios[PRESENT] = hits.recent / gets;
    for (int size = PRESENT + 1; size < ratios.length; size++) {
      ratios[size] = Math.min(1, ratios[size - 1] + Math.max(0, gains[size]) / gets);
    }
    for (int size = PRESENT - 1; size >= 0; size--) {
      ratios[size] = Math.max(0, ratios[size + 1] - Math.max(0, gains[size + 1]) / gets);
    }
    long bytes = cacheBytes;
    return IntStream.range(0, ratios.length)
        .mapToObj(
            size ->
                new Curve.Point(
                    FACTORS.get(size), (long) (FACTORS.get(size) * bytes), ratios[size]))
        .toList();
  }
}
