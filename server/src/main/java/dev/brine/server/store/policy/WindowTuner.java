package dev.brine.server.store.policy;

import static dev.brine.server.store.policy.SampledKeys.MISSED;
import static dev.brine.server.store.policy.SampledKeys.NONE;
import static dev.brine.server.store.policy.SampledKeys.READ;
import static dev.brine.server.store.policy.SampledKeys.WRITTEN_UNASKED;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.store.Cache;
import dev.brine.server.store.Goal;
import dev.brine.server.store.StoreConfig;
import java.util.stream.DoubleStream;

/**
 * Plays a sample of the requests through a {@link ShadowCache} for each size of window, and follows
 * the one that has lately missed least. The store has one for its own size, and {@code stats
 * sizing} one for each size that it predicts. It is not thread-safe.
 *
 * <p>The sample's level adapts, so that the models hold a thousand or two of keys.
 */
public final class WindowTuner {
  public static final int MAX_LEVEL = 24;

  /** A place takes 64 bytes with six models, so a tuner takes half a MiB. */
  private static final int PLACES = 8192;

  // The models hold different keys, and remember counts of others, so each may use few places.
  private static final int FEWEST_PLACES_PER_ITEM = 3;
  private static final int MOST_PLACES_PER_ITEM = 12;

  /** Keys that are sampled for their weight take about one place in so many. */
  private static final int PLACES_PER_HEAVY_ITEM = 16;

  private static final int EXPIRY_CHECKS_PER_ACCESS = 4;
  private static final int NEVER = Integer.MAX_VALUE;

  private final StoreConfig config;
  private final long startMillis;
  private final int bytesBesideItem;
  private final SampledKeys keys;
  private final ShadowCache[] shadows;

  private final Regrets regrets;

  private long capacity;
  private int expiryHand;

  /**
   * Makes empty models.
   *
   * @param bytesBesideItem what an item takes of the capacity, besides its stored bytes
   */
  public WindowTuner(StoreConfig config, long capacity, int bytesBesideItem, long nowMillis) {
    this.config = config;
    this.startMillis = nowMillis;
    this.bytesBesideItem = bytesBesideItem;
    this.keys = new SampledKeys(PLACES);
    this.shadows =
        windowShares(config)
            .mapToObj(share -> new ShadowCache(keys, share, config.goal()))
            .toArray(ShadowCache[]::new);
    this.regrets = new Regrets(shadows);
    resize(capacity, 0);
  }

  private static DoubleStream windowShares(StoreConfig config) {
    double least = leastWindowShare(config);
    return DoubleStream.concat(
        DoubleStream.of(least),
        Tuning.WINDOW_SHARES.stream().mapToDouble(share -> share).filter(share -> share > least));
  }

  static double leastWindowShare(StoreConfig config) {
    return Math.max(config.freshShare(), Tuning.LEAST_WINDOW_SHARE);
  }

  public double windowShare() {
    return regrets.followed().windowShare;
  }

  public int level() {
    return keys.level;
  }

  long unitWeight() {
    return keys.unitWeight;
  }

  /** The keys that the followed model holds. */
  public int items() {
    return regrets.followed().items();
  }

  long capacity() {
    return capacity;
  }

  void setCapacity(long weight) {
    resize(weight, keys.level);
  }

  /** Keeps the sample at least this thin, for a caller that is short of time. */
  public void setLeastLevel(int least) {
    keys.leastLevel = least;
    resize(capacity, Math.max(keys.level, least));
  }

  private void resize(long newCapacity, int newLevel) {
    capacity = newCapacity;
    keys.level = newLevel;
    keys.unitWeight = capacity * PLACES_PER_HEAVY_ITEM / keys.places;
    for (int place = 0; place < keys.places; place++) {
      if (!keys.isInSample(place)) {
        forget(place);
      }
    }
    for (ShadowCache shadow : shadows) {
      shadow.resize(capacity);
    }
  }

  /** An access that leaves no item has no weight, and goes by the sample's level. */
  private boolean mayEnter(Access access) {
    boolean hasItem = access.kind == Access.Kind.HIT || access.kind == Access.Kind.WRITE;
    return (hasItem || access.kind == Access.Kind.MISS)
        && Integer.numberOfTrailingZeros(access.samplingHash)
            >= keys.levelFor(hasItem ? weightOf(access) : 0);
  }

  /**
   * Whether an access would change nothing, as most of those to a hot key do. It may be called
   * while another thread plays an access, and is then only a hint.
   */
  boolean ignores(Access access) {
    int place = keys.find(access.fingerprint);
    if (place == NONE) {
      return !mayEnter(access);
    }
    boolean isMiss = access.kind == Access.Kind.MISS;
    for (ShadowCache shadow : shadows) {
      if (isMiss ? shadow.holds(place) : !shadow.isSaturated(place)) {
        return false;
      }
    }
    return switch (access.kind) {
      case HIT -> true;
      case MISS -> keys.lastEvents[place] == MISSED;
      case WRITE, TOUCH ->
          weightOf(access) == keys.weights[place] && expiryOf(access) == keys.expiries[place];
      case DELETE -> false;
    };
  }

  /**
   * Plays an access. For a get of a sampled key, it returns the number of gets that this one stands
   * for, negated if the followed model misses. Otherwise it returns zero.
   *
   * @param flush the number of the latest flush of a prefix of the key, or zero
   */
  @CanIgnoreReturnValue
  public int play(Access access, int flush) {
    int now = tenths(access.nowMillis);
    int place = keys.find(access.fingerprint);
    boolean isNew = place == NONE;
    if (isNew && !mayEnter(access)) {
      return 0;
    } else if (isNew) {
      place = enter(access);
    } else if (keys.expiries[place] <= now || flush > keys.flushes[place]) {
      remove(place);
    }
    keys.flushes[place] = flush;
    removeSomeExpired(now);
    switch (access.kind) {
      case HIT, MISS -> {
        boolean hit = get(place, access.kind == Access.Kind.HIT, now);
        if (access.kind == Access.Kind.HIT && keys.weights[place] == 0) {
          // The models have forgotten this item, or were started after it was written.
          write(place, access, now);
        }
        return hit ? keys.multiplicity(place) : -keys.multiplicity(place);
      }
      case WRITE -> write(place, access, now);
      case TOUCH -> setExpiry(place, access, now);
      case DELETE -> {
        remove(place);
        keys.lastEvents[place] = READ;
      }
    }
    return 0;
  }

  /**
   * Where a model misses and the real cache does not, no client will refill the key, so the model
   * does that itself. But nobody refills a value that was written to be read once, later.
   */
  private boolean get(int place, boolean reallyHit, int now) {
    boolean hit = regrets.followed().holds(place);
    boolean refills =
        reallyHit && keys.weights[place] > 0 && keys.lastEvents[place] != WRITTEN_UNASKED;
    if (refills && !hit && keys.timesToLive[place] > 0) {
      keys.expiries[place] = (int) Math.min(NEVER, (long) now + keys.timesToLive[place]);
    }
    long cost = keys.multiplicity(place);
    regrets.noteGet(place, config.goal() == Goal.BYTES ? cost * keys.weights[place] : cost);
    for (ShadowCache shadow : shadows) {
      if (shadow.holds(place)) {
        shadow.use(place);
      } else if (refills) {
        shadow.write(place);
      }
    }
    keys.lastEvents[place] = reallyHit ? READ : MISSED;
    return hit;
  }

  /** A write after a miss is a refill, which would not have been sent to a model that hit. */
  private void write(int place, Access access, int now) {
    boolean isRefill = keys.lastEvents[place] == MISSED;
    if (!isRefill || !regrets.followed().holds(place)) {
      setExpiry(place, access, now);
    }
    for (ShadowCache shadow : shadows) {
      shadow.charge(place, -1);
    }
    keys.weights[place] = weightOf(access);
    int mostItems = 0;
    for (ShadowCache shadow : shadows) {
      shadow.charge(place, 1);
      if (!isRefill || !shadow.holds(place)) {
        shadow.write(place);
      }
      mostItems = Math.max(mostItems, shadow.items());
    }
    keys.lastEvents[place] = isRefill || access.kind == Access.Kind.HIT ? READ : WRITTEN_UNASKED;
    if (!keys.isInSample(place)) {
      forget(place);
    }
    adaptLevel(mostItems);
  }

  private void adaptLevel(int items) {
    int level = keys.level;
    if (items > keys.places / FEWEST_PLACES_PER_ITEM && level < MAX_LEVEL) {
      resize(capacity, level + 1);
    } else if (items < keys.places / MOST_PLACES_PER_ITEM
        && level > keys.leastLevel
        && regrets.followed().fullness() > Tuning.WINDOW_FROM_FULLNESS) {
      resize(capacity, level - 1);
    }
  }

  private int weightOf(Access access) {
    return (int) config.weigher().weightOf(access.storedBytes + bytesBesideItem, 1);
  }

  private void setExpiry(int place, Access access, int now) {
    int expiry = expiryOf(access);
    keys.expiries[place] = expiry;
    keys.timesToLive[place] = expiry == NEVER ? 0 : Math.max(1, expiry - now);
  }

  private int expiryOf(Access access) {
    return access.expiresAtMillis == Cache.NEVER ? NEVER : tenths(access.expiresAtMillis);
  }

  /** Tenths of a second since the models were made, which last for six years. */
  private int tenths(long millis) {
    return (int) Math.max(0, Math.min((millis - startMillis) / 100, NEVER - 1));
  }

  private void removeSomeExpired(int now) {
    for (int i = 0; i < EXPIRY_CHECKS_PER_ACCESS; i++) {
      expiryHand = expiryHand + 1 == keys.places ? 0 : expiryHand + 1;
      if (keys.expiries[expiryHand] <= now && !keys.isEmpty(expiryHand)) {
        remove(expiryHand);
      }
    }
  }

  /** Takes the place in the key's set that the models will miss least. */
  private int enter(Access access) {
    int best = keys.firstInSet(access.fingerprint);
    int bestClaim = Integer.MAX_VALUE;
    for (int place = best, end = best + SampledKeys.WAYS; place < end && bestClaim > 0; place++) {
      int claim = keys.isEmpty(place) ? 0 : claimOf(place);
      if (claim < bestClaim) {
        best = place;
        bestClaim = claim;
      }
    }
    forget(best);
    keys.enter(best, access);
    return best;
  }

  /** Being held by a model outweighs any counts. */
  private int claimOf(int place) {
    int claim = 1;
    for (ShadowCache shadow : shadows) {
      claim +=
          shadow.countOf(place) + (shadow.holds(place) ? shadows.length * Tuning.MAX_COUNT : 0);
    }
    return claim;
  }

  private void remove(int place) {
    for (ShadowCache shadow : shadows) {
      shadow.remove(place);
    }
  }

  private void forget(int place) {
    for (ShadowCache shadow : shadows) {
      shadow.forget(place);
    }
    keys.remove(place);
  }

  /** Forgets all keys, as a flush of everything does. */
  public void clear() {
    for (int place = 0; place < keys.places; place++) {
      forget(place);
    }
    regrets.clear();
  }
}
