package dev.brine.server.insight;

import dev.brine.server.hash.HashFamily;
import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Cache;
import dev.brine.server.store.StoreConfig;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Plays the requests for a sample of the keys through a {@link Miniature} of each size, after
 * Waldspurger and others (2015, 2017). It takes it that a miss is followed by a write.
 */
final class Miniatures {
  /** Of the real cache's size. */
  static final List<Double> FACTORS = List.of(0.25, 0.5, 1.0, 2.0, 4.0, 8.0);

  static final int MAX_LEVEL = 22;

  /** What a request did. */
  enum Event {
    HIT,
    /** A hit that may have set a new expiry. */
    TOUCH,
    MISS,
    WRITE,
    DELETE
  }

  record Stored(long bytes, long expiresAtMillis) {}

  private static final int CACHE_BYTES_PER_BYTE = 64;
  private static final long MAX_MEMORY_BYTES = 4 << 20;
  private static final int BYTES_PER_PLACE =
      SampledKeys.BYTES_PER_PLACE + FACTORS.size() * Miniature.BYTES_PER_PLACE;

  /** The rest of a full cache is page descriptors and dead space. */
  private static final double USABLE_SHARE = 0.98;

  /** Any fuller, and sets would often have no place for a new key. */
  private static final double MAX_LOAD = 0.8;

  private static final int TIDIED_PER_REQUEST = 8;

  private final HashFunction fingerprints;
  private final long startMillis;
  private final SampledKeys keys;
  private final Miniature[] miniatures;
  private final Flushes flushes = new Flushes();
  private final double[] misses = new double[FACTORS.size()];

  private double sampledLookups;
  private int hand;

  /** The places that are yet to be brought to the current level. */
  private int untidy;

  Miniatures(long cacheBytes, StoreConfig config, long startMillis) {
    this.startMillis = startMillis;
    this.fingerprints = HashFamily.MULTILINEAR.draw(config.random());
    int places = (int) Math.min(memoryFor(cacheBytes) / BYTES_PER_PLACE, PlaceQueue.MAX_PLACES);
    keys = new SampledKeys(places / SampledKeys.WAYS * SampledKeys.WAYS, FACTORS.size());

    miniatures =
        IntStream.range(0, FACTORS.size())
            .mapToObj(
                size ->
                    new Miniature(
                        keys,
                        size,
                        usableOf((long) (FACTORS.get(size) * cacheBytes)),
                        config.goal()))
            .toArray(Miniature[]::new);
  }

  private static long usableOf(long cacheBytes) {
    return (long) (cacheBytes * USABLE_SHARE) - memoryFor(cacheBytes);
  }

  /** What the miniatures take of a cache. */
  static long memoryFor(long cacheBytes) {
    return Math.min(cacheBytes / CACHE_BYTES_PER_BYTE, MAX_MEMORY_BYTES);
  }

  int level() {
    return keys.level();
  }

  /** Halves the sample. */
  void thin() {
    keys.setLevel(Math.min(MAX_LEVEL, level() + 1));
    untidy = keys.places;
  }

  /** The keys that the largest miniature holds. */
  int keyCount() {
    return miniatures[miniatures.length - 1].items();
  }

  double load() {
    return (double) keyCount() / keys.places;
  }

  void onFlush(Key prefix, long atMillis, long nowMillis) {
    advanceTo(nowMillis);
    flushes.add(prefix, atMillis);
  }

  private void advanceTo(long nowMillis) {
    if (flushes.advanceTo(nowMillis)) {
      for (Miniature miniature : miniatures) {
        miniature.onFlush();
      }
    }
  }

  /** The item is as the request has left it in the real cache, or null if it is absent. */
  void onRequest(Key key, int hash, Event event, @Nullable Stored item, long nowMillis) {
    int now = tenths(nowMillis);
    advanceTo(nowMillis);
    tidy(now);
    if (Integer.numberOfTrailingZeros(hash) < level()) {
      return;
    }
    int fingerprint = fingerprints.hash(key);
    int place = keys.find(fingerprint);
    if (place != SampledKeys.NONE && isObsolete(place)) {
      forget(place);
      place = SampledKeys.NONE;
    }
    if (place != SampledKeys.NONE) {
      expire(place, now, event == Event.DELETE || flushes.tookSince(keys.flushesSeen[place], key));
      keys.flushesSeen[place] = flushes.count();
    }
    boolean hit = event == Event.HIT || event == Event.TOUCH;
    // A hit on a key that is new to the sample says nothing of any size.
    if (event == Event.MISS || (hit && place != SampledKeys.NONE)) {
      lookUp(place, hit, now);
    }
    if (item != null
        && (event == Event.WRITE || event == Event.TOUCH || (hit && place == SampledKeys.NONE))) {
      write(place == SampledKeys.NONE ? enter(fingerprint, hash) : place, item, now);
    }
  }

  /** Where only a miniature misses, no write will follow, so it takes the item at once. */
  private void lookUp(int place, boolean reallyHit, int now) {
    double weight = 1 << level();
    sampledLookups++;
    for (int size = 0; size < miniatures.length; size++) {
      if (place != SampledKeys.NONE && miniatures[size].holds(place)) {
        miniatures[size].use(place);
      } else {
        misses[size] += weight;
        if (reallyHit) {
          miniatures[size].write(place, expiryOf(place, now));
        }
      }
    }
    if (place != SampledKeys.NONE) {
      keys.awaitsRefill[place] = !reallyHit;
    }
  }

  /** A refill would not have been sent to a cache that had hit. */
  private void write(int place, Stored item, int now) {
    reweigh(place, (int) item.bytes);
    keys.ttlTenths[place] =
        item.expiresAtMillis == Cache.NEVER ? 0 : Math.max(1, tenths(item.expiresAtMillis) - now);
    for (Miniature miniature : miniatures) {
      if (!keys.awaitsRefill[place] || !miniature.holds(place)) {
        miniature.write(place, expiryOf(place, now));
      }
    }
    keys.awaitsRefill[place] = false;
  }

  private int expiryOf(int place, int now) {
    int ttl = keys.ttlTenths[place];
    return ttl == 0 ? Miniature.NEVER : (int) Math.min(Miniature.NEVER, (long) now + ttl);
  }

  /** Since this simulation began, which lasts for six years. */
  private int tenths(long millis) {
    return (int) Math.min((millis - startMillis) / 100, Miniature.NEVER - 1);
  }

  private void reweigh(int place, int storedBytes) {
    for (Miniature miniature : miniatures) {
      miniature.charge(place, -1);
    }
    keys.storedBytes[place] = storedBytes;
    keys.catchUp(place);
    for (Miniature miniature : miniatures) {
      miniature.charge(place, 1);
    }
  }

  private void expire(int place, int now, boolean regardless) {
    for (Miniature miniature : miniatures) {
      miniature.removeIfExpired(place, regardless ? Miniature.NEVER : now);
    }
  }

  /** Takes the place in the key's set that the miniatures will miss least. */
  private int enter(int fingerprint, int hash) {
    int best = keys.firstInSet(fingerprint);
    int bestClaim = Integer.MAX_VALUE;
    for (int place = best, end = best + SampledKeys.WAYS; place < end && bestClaim > 0; place++) {
      int claim = claimOf(place);
      if (claim < bestClaim) {
        best = place;
        bestClaim = claim;
      }
    }
    forget(best);
    keys.enter(best, fingerprint, Integer.numberOfTrailingZeros(hash));
    keys.flushesSeen[best] = flushes.count();
    return best;
  }

  private int claimOf(int place) {
    if (keys.isEmpty(place) || isObsolete(place)) {
      return 0;
    }
    int claim = 1;
    for (Miniature miniature : miniatures) {
      claim += miniature.countOf(place) + (miniature.holds(place) ? 100 : 0);
    }
    return claim;
  }

  /** A flush of everything takes the real cache's history too. */
  private boolean isObsolete(int place) {
    return !keys.isInSample(place) || flushes.tookAllSince(keys.flushesSeen[place]);
  }

  private void forget(int place) {
    for (Miniature miniature : miniatures) {
      miniature.forget(place);
    }
    keys.remove(place);
  }

  /** Brings a few places up to date, so that nothing ever has to pass over them all at once. */
  private void tidy(int now) {
    for (int i = 0; i < TIDIED_PER_REQUEST; i++) {
      hand = hand + 1 == keys.places ? 0 : hand + 1;
      if (keys.isEmpty(hand)) {
        continue;
      }
      if (isObsolete(hand)) {
        forget(hand);
      } else if (!keys.isWeighedRightly(hand)) {
        reweigh(hand, keys.storedBytes[hand]);
      } else {
        expire(hand, now, false);
      }
    }
    untidy = Math.max(0, untidy - TIDIED_PER_REQUEST);
    if (untidy == 0 && load() > MAX_LOAD) {
      thin();
    }
  }

  /** Scales what has been counted. */
  void fade(double factor) {
    sampledLookups *= factor;
    Arrays.setAll(misses, size -> factor * misses[size]);
  }

  double sampledLookups() {
    return sampledLookups;
  }

  /** An estimate for all keys. */
  double missesAt(int size) {
    return misses[size];
  }
}
