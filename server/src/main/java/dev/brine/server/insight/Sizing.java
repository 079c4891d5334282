package dev.brine.server.insight;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.brine.server.command.Counters;
import dev.brine.server.command.Totals;
import dev.brine.server.hash.Key;
import dev.brine.server.store.engine.ShardedStore;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps {@link Miniatures} going within a budget of memory and of time, and anchors what they count
 * at the measured hit ratio. Thread-safe.
 */
final class Sizing {

  private static final int HALF_LIFE_MILLIS = 300_000;
  private static final int FADE_INTERVAL_MILLIS = 10_000;
  private static final int FEWEST_GETS = 1000;
  private static final int FEWEST_KEYS = 100;

  /** The sample is halved whenever it draws more requests than these, and a burst. */
  private static final int REQUESTS_PER_MILLI = 2;

  private static final int BURST_REQUESTS = 400_000;

  /** Idle time earns no more, so that sampling stays a small share of the work that is done. */
  private static final int LONGEST_PAID_PAUSE_MILLIS = 10;

  /** A sample that a busy time has thinned starts again, larger, after so long a calm. */
  private static final int CALM_MILLIS = 1_800_000;

  private static final double SPARSE_LOAD = 0.1;

  /** A greater disagreement comes of few misses, and says nothing of the other sizes. */
  private static final double MAX_SCALE = 2;

  private final ShardedStore store;
  private final Totals totals;

  /** The bits of a sampled key's hash that are zero. Read without the lock. */
  private volatile int mask;

  @GuardedBy("this")
  private Miniatures miniatures;

  @GuardedBy("this")
  private long cacheBytes;

  @GuardedBy("this")
  private boolean isPaidFor;

  @GuardedBy("this")
  private long quota = BURST_REQUESTS;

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
    this.cacheBytes = store.limitBytes();
    this.miniatures = new Miniatures(cacheBytes, store.config(), nowMillis);
  }

  boolean samples(int hash) {
    return (hash & mask) == 0;
  }

  synchronized void onRequest(
      Key key, int hash, Miniatures.Event event, Miniatures.@Nullable Stored item, long nowMillis) {
    // Not before the first write, or a full cache could not be loaded whole at a restart.
    if (!isPaidFor && event == Miniatures.Event.WRITE) {
      isPaidFor = true;
      store.setAside(Miniatures::memoryFor);
    }
    if (nowMillis - fadedAtMillis >= FADE_INTERVAL_MILLIS || cacheBytes != store.limitBytes()) {
      refresh(nowMillis);
    }
    keepToBudget(nowMillis);
    miniatures.onRequest(key, hash, event, item, nowMillis);
    if (mask != (1 << miniatures.level()) - 1) {
      mask = (1 << miniatures.level()) - 1;
    }
  }

  @GuardedBy("this")
  private void keepToBudget(long nowMillis) {
    if (nowMillis > allowedAtMillis) {
      long millis = Math.min(nowMillis - allowedAtMillis, LONGEST_PAID_PAUSE_MILLIS);
      quota = Math.min(BURST_REQUESTS, quota + REQUESTS_PER_MILLI * millis);
      allowedAtMillis = nowMillis;
    }
    busyAtMillis = quota < BURST_REQUESTS / 2 ? nowMillis : busyAtMillis;
    if (--quota < 0) {
      quota = BURST_REQUESTS / 64;
      miniatures.thin();
    }
  }

  /** Takes in the real hits and misses, and lets all counts fade alike. */
  @GuardedBy("this")
  private void refresh(long nowMillis) {
    hits.catchUpWith(totals.of(Counters::hits));
    misses.catchUpWith(totals.of(Counters::misses));
    fade(Math.pow(0.5, Math.max(0, nowMillis - fadedAtMillis) / (double) HALF_LIFE_MILLIS));
    fadedAtMillis = nowMillis;

    boolean couldBeLarger =
        miniatures.level() > 0
            && miniatures.load() < SPARSE_LOAD
            && nowMillis - busyAtMillis > CALM_MILLIS;
    if (couldBeLarger || cacheBytes != store.limitBytes()) {
      cacheBytes = store.limitBytes();
      busyAtMillis = nowMillis;
      miniatures = new Miniatures(cacheBytes, store.config(), nowMillis);
      mask = 0;
      fade(0);
    }
  }

  @GuardedBy("this")
  private void fade(double factor) {
    hits.recent *= factor;
    misses.recent *= factor;
    miniatures.fade(factor);
  }

  synchronized void onFlush(Key prefix, long atMillis, long nowMillis) {
    miniatures.onFlush(prefix, atMillis, nowMillis);
  }

  synchronized void reset(long nowMillis) {
    refresh(nowMillis);
    fade(0);
  }

  synchronized Curve curve(long nowMillis) {
    refresh(nowMillis);
    boolean isEnough =
        miniatures.sampledLookups() >= FEWEST_GETS
            && (miniatures.level() == 0 || miniatures.keyCount() >= FEWEST_KEYS);
    return new Curve(
        isEnough ? Curve.Status.OK : Curve.Status.TOO_LITTLE_TRAFFIC,
        isEnough ? points() : List.of(),
        Math.round(hits.recent + misses.recent),
        Math.round(miniatures.sampledLookups()),
        miniatures.keyCount(),
        1.0 / (1 << miniatures.level()),
        Miniatures.memoryFor(cacheBytes));
  }

  /**
   * Only the miniatures' misses count, since which hot keys fall in the sample is luck. Those are
   * scaled so that the one of the present size agrees with the real cache.
   */
  @GuardedBy("this")
  private List<Curve.Point> points() {
    int present = Miniatures.FACTORS.indexOf(1.0);
    double[] ratios = new double[Miniatures.FACTORS.size()];
    double modelled = miniatures.missesAt(present);
    double scale =
        Math.max(1 / MAX_SCALE, Math.min((misses.recent + 1) / (modelled + 1), MAX_SCALE));
    for (int size = 0; size < ratios.length; size++) {
      double predicted = misses.recent + scale * (miniatures.missesAt(size) - modelled);
      ratios[size] = 1 - predicted / (hits.recent + misses.recent);
    }
    // Chance may have a larger miniature hit less.
    for (int size = present + 1; size < ratios.length; size++) {
      ratios[size] = Math.min(1, Math.max(ratios[size], ratios[size - 1]));
    }
    for (int size = present - 1; size >= 0; size--) {
      ratios[size] = Math.max(0, Math.min(ratios[size], ratios[size + 1]));
    }
    long bytes = cacheBytes;
    return IntStream.range(0, ratios.length)
        .mapToObj(
            size ->
                new Curve.Point(
                    Miniatures.FACTORS.get(size),
                    (long) (Miniatures.FACTORS.get(size) * bytes),
                    ratios[size]))
        .toList();
  }
}
