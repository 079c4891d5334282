package dev.brine.server.store.policy;

import dev.brine.server.hash.HashFunction;

/**
 * The keys in a sample, each at a numbered <em>place</em>, with what all the {@link ShadowCache}s
 * know of it. The table is set-associative: a key's place is one of the few in its set.
 *
 * <p>A key is in the sample if its hash ends in at least so many zeros, and then stands for two to
 * that power of keys. For most keys that number is the sample's {@link #level}. For a heavy one it
 * is lower, or a few large items among many small ones would not be seen at all.
 */
final class SampledKeys {
  static final int NONE = -1;
  static final int WAYS = 16;

  // What last happened to a key in the real cache.
  static final byte READ = 0;
  static final byte MISSED = 1;

  /** It was written with no miss before that, and has not been read since. */
  static final byte WRITTEN_UNASKED = 2;

  private static final int EMPTY = 0;

  final int places;
  final int[] weights;
  final byte[] lastEvents;

  // Times are in tenths of a second. A time to live of zero stands for none.
  final int[] timesToLive;
  final int[] expiries;

  /** The number of the latest flush that it has been through. */
  final int[] flushes;

  /** How many zeros its sampling hash ends in. */
  final byte[] zeros;

  int level;

  /** No key has a lower level than this. */
  int leastLevel;

  /** A key's level is no higher than it takes to stand for about this weight. */
  long unitWeight;

  private final int[] fingerprints;

  SampledKeys(int places) {
    this.places = places;
    weights = new int[places];
    lastEvents = new byte[places];
    timesToLive = new int[places];
    expiries = new int[places];
    flushes = new int[places];
    zeros = new byte[places];
    fingerprints = new int[places];
  }

  int levelFor(long weight) {
    int byWeight = Long.numberOfLeadingZeros(weight) - Long.numberOfLeadingZeros(unitWeight);
    return Math.max(leastLevel, Math.min(level, byWeight));
  }

  /** How many keys the one at this place stands for. */
  int multiplicity(int place) {
    return 1 << levelFor(weights[place]);
  }

  boolean isInSample(int place) {
    return zeros[place] >= levelFor(weights[place]);
  }

  int firstInSet(int fingerprint) {
    return WAYS * HashFunction.reduce(fingerprint, places / WAYS);
  }

  int find(int fingerprint) {
    for (int place = firstInSet(fingerprint), end = place + WAYS; place < end; place++) {
      if (fingerprints[place] == (fingerprint | 1)) {
        return place;
      }
    }
    return NONE;
  }

  boolean isEmpty(int place) {
    return fingerprints[place] == EMPTY;
  }

  void enter(int place, Access access) {
    fingerprints[place] = access.fingerprint | 1;
    zeros[place] = (byte) Integer.numberOfTrailingZeros(access.samplingHash);
    lastEvents[place] = READ;
    weights[place] = 0;
  }

  void remove(int place) {
    fingerprints[place] = EMPTY;
  }
}
