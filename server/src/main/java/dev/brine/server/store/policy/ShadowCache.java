package dev.brine.server.store.policy;

import dev.brine.server.store.Goal;
import dev.brine.server.store.policy.EvictionRule.Verdict;

/**
 * A model of the cache with one size of window. It holds only sampled keys and no values, and has
 * exact counts in place of the sketch. A key takes the room of all the keys that it stands for.
 */
final class ShadowCache {
  /** After so many, it evicts whatever comes. The store also bounds its copying. */
  private static final int MAX_VERDICTS_PER_WRITE = 256;

  /** In a thin sample, a large item that stands for very many would sweep out all the rest. */
  private static final int FEWEST_ITEMS = 24;

  // A place's state: | age: 3 bits | uses: 2 | in main: 1 | in window: 1 |
  private static final int IN_WINDOW = 1;
  private static final int IN_MAIN = 2;
  private static final int ONE_USE = 4;
  private static final int USES = 3 * ONE_USE;
  private static final int AGE_SHIFT = 4;

  private static final int COUNT_BITS = 4;
  private static final int HALVINGS_MASK = Character.MAX_VALUE >> COUNT_BITS;

  final double windowShare;

  private final SampledKeys keys;
  private final EvictionRule rule;
  private final Candidate candidate = new Candidate();
  private final PlaceQueue window;
  private final PlaceQueue main;
  private final byte[] states;

  /** A count, and above it the number of halvings when it was stored. */
  private final char[] counts;

  private long capacity;
  private long weight;
  private long windowWeight;
  private int sinceHalving;
  private int halvings;

  ShadowCache(SampledKeys keys, double windowShare, Goal goal) {
    this.keys = keys;
    this.windowShare = windowShare;
    this.rule = new EvictionRule(goal, new HitPredictor(), 1);
    char[] next = new char[keys.places];
    char[] previous = new char[keys.places];
    window = new PlaceQueue(next, previous);
    main = new PlaceQueue(next, previous);
    states = new byte[keys.places];
    counts = new char[keys.places];
  }

  /** Is also called after the sample's levels have changed. It passes over all places. */
  void resize(long newCapacity) {
    capacity = Math.max(1, newCapacity);
    weight = 0;
    windowWeight = 0;
    for (int place = 0; place < keys.places; place++) {
      charge(place, 1);
    }
  }

  int items() {
    return window.size() + main.size();
  }

  double fullness() {
    return (double) weight / capacity;
  }

  boolean holds(int place) {
    return (states[place] & (IN_WINDOW | IN_MAIN)) != 0;
  }

  /** Whether one more use would change nothing. */
  boolean isSaturated(int place) {
    return (states[place] & USES) == USES;
  }

  void use(int place) {
    states[place] += (byte) (isSaturated(place) ? 0 : ONE_USE);
  }

  void write(int place) {
    if (holds(place)) {
      use(place);
    } else {
      increment(place);
      append(place, fullness() > Tuning.WINDOW_FROM_FULLNESS ? IN_WINDOW : IN_MAIN, Age.NEW);
    }
    for (int verdicts = 0; weight > capacity; verdicts++) {
      boolean takesWindow = windowWeight > windowShare * capacity || main.size() == 0;
      int oldest = takesWindow ? window.first() : main.first();
      if (verdicts < MAX_VERDICTS_PER_WRITE) {
        judge(oldest);
      } else {
        remove(oldest);
      }
    }
  }

  private void judge(int place) {
    candidate.inWindow = (states[place] & IN_WINDOW) != 0;
    candidate.uses = (states[place] & USES) / ONE_USE;
    candidate.age = Age.of(states[place] >> AGE_SHIFT);
    candidate.count = countOf(place);
    candidate.weight = keys.weights[place];
    candidate.share = (double) weightOf(place) / capacity;
    candidate.windowExcess = (double) windowWeight / capacity - windowShare;
    if (candidate.uses > 0) {
      increment(place);
    }
    Verdict verdict = rule.judge(candidate, windowShare);
    remove(place);
    if (verdict != Verdict.EVICT) {
      append(place, verdict == Verdict.TO_WINDOW ? IN_WINDOW : IN_MAIN, candidate.age);
    }
  }

  private void append(int place, int queue, Age age) {
    states[place] = (byte) (queue | age.number() << AGE_SHIFT);
    (queue == IN_WINDOW ? window : main).addLast(place);
    charge(place, 1);
  }

  void remove(int place) {
    if (holds(place)) {
      charge(place, -1);
      ((states[place] & IN_WINDOW) != 0 ? window : main).remove(place);
      states[place] = 0;
    }
  }

  /** Is called before a place goes to another key. */
  void forget(int place) {
    remove(place);
    counts[place] = 0;
  }

  /** Is called with -1 before a key's weight changes, and with 1 afterwards. */
  void charge(int place, int sign) {
    if (holds(place)) {
      weight += sign * weightOf(place);
      windowWeight += (states[place] & IN_WINDOW) != 0 ? sign * weightOf(place) : 0;
    }
  }

  private long weightOf(int place) {
    long own = keys.weights[place];
    return Math.min(own * keys.multiplicity(place), Math.max(own, capacity / FEWEST_ITEMS));
  }

  int countOf(int place) {
    int halvingsSince = (halvings - (counts[place] >> COUNT_BITS)) & HALVINGS_MASK;
    return (counts[place] & Tuning.MAX_COUNT) >> Math.min(halvingsSince, COUNT_BITS);
  }

  private void increment(int place) {
    boolean learns = fullness() > Tuning.LEARNS_FROM_FULLNESS;
    if (learns && ++sinceHalving > Tuning.INCREMENTS_PER_HALVING * items()) {
      sinceHalving = 0;
      halvings++;
    }
    int count = learns ? Math.min(Tuning.MAX_COUNT, countOf(place) + 1) : 1;
    counts[place] = (char) (halvings << COUNT_BITS | count);
  }
}
