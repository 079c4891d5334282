package dev.brine.server.insight;

import dev.brine.server.hash.HashFunction;

/**
 * The keys in the sample, each at a numbered place, with what all the {@link Miniature}s know of
 * it. A key is in the sample while its hash ends in at least {@link #level} zeros, and then stands
 * for 2^level keys. Its place is one of the few in its set.
 */
final class SampledKeys {
  static final int NONE = -1;
  static final int WAYS = 16;

  static final int BYTES_PER_PLACE = 4 * Integer.BYTES + 3;

  /** A table slot and a share of the eviction history. */
  private static final int OVERHEAD_BYTES = 20;

  private static final int EMPTY = 0;

  final int places;
  final int sizes;
  final int[] storedBytes;

  /** As of its last write, or 0 for none. */
  final int[] ttlTenths;

  /** How many flushes there had been when it was last seen. */
  final int[] flushesSeen;

  /** Whether the real cache has missed it, so that the next write is a refill. */
  final boolean[] awaitsRefill;

  // For each place and size.
  final byte[] states;
  final int[] expiries;

  private final int[] fingerprints;
  private final byte[] zeros;

  /** The level by which it is weighed. Keys catch up with a new level one by one. */
  private final byte[] levels;

  private int level;

  SampledKeys(int places, int sizes) {
    this.places = places;
    this.sizes = sizes;
    storedBytes = new int[places];
    ttlTenths = new int[places];
    flushesSeen = new int[places];
    awaitsRefill = new boolean[places];
    states = new byte[places * sizes];
    expiries = new int[places * sizes];
    fingerprints = new int[places];
    zeros = new byte[places];
    levels = new byte[places];
  }

  int level() {
    return level;
  }

  void setLevel(int next) {
    level = next;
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

  void enter(int place, int fingerprint, int hashZeros) {
    fingerprints[place] = fingerprint | 1;
    zeros[place] = (byte) hashZeros;
    levels[place] = (byte) level;
    ttlTenths[place] = 0;
    awaitsRefill[place] = false;
  }

  void remove(int place) {
    fingerprints[place] = EMPTY;
  }

  boolean isInSample(int place) {
    return zeros[place] >= level;
  }

  boolean isWeighedRightly(int place) {
    return levels[place] == level;
  }

  void catchUp(int place) {
    levels[place] = (byte) level;
  }

  /** What one such item takes of a cache. */
  long costOf(int place) {
    return (long) storedBytes[place] + OVERHEAD_BYTES;
  }

  /** What all the items that it stands for take. */
  long weightOf(int place) {
    return costOf(place) << levels[place];
  }
}
