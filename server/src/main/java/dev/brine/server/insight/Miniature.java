package dev.brine.server.insight;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.store.Goal;
import dev.brine.server.store.eviction.Age;
import dev.brine.server.store.eviction.Cutoff;
import dev.brine.server.store.eviction.Forecast;
import dev.brine.server.store.eviction.Reuse;
import dev.brine.server.store.eviction.Rules;

/**
 * A model of the cache at one size, which holds only the sampled keys and no values. It follows
 * {@link Eviction}, with exact counts in place of the sketch.
 */
final class Miniature {
  static final int BYTES_PER_PLACE = 3 * Character.BYTES + 3 + Integer.BYTES;
  static final int NEVER = Integer.MAX_VALUE;

  private static final int MAX_VERDICTS_PER_WRITE = 64;
  private static final int TICKS_PER_CAPACITY = 8192;

  /** A large item that stands for very many would otherwise sweep out all the rest. */
  private static final int FEWEST_ITEMS = 24;

  // A place's state: one of the first four or none, and an item's use and age.
  private static final int IN_WINDOW = 1;
  private static final int IN_MAIN = 2;
  private static final int LEFT_WINDOW = 4;
  private static final int LEFT_MAIN = 8;
  private static final int USED = 16;
  private static final int AGE_SHIFT = 5;

  private final SampledKeys keys;
  private final Goal goal;
  private final long capacity;
  private final PlaceQueue window;
  private final PlaceQueue main;
  private final Cutoff cutoff = new Cutoff();
  private final Forecast forecast = new Forecast();
  private final Forecast.Tally tally = new Forecast.Tally();
  private final Reuse reuse = new Reuse();

  /** Its number among the miniatures. */
  private final int size;

  // All miniatures share these.
  private final int sizes;
  private final byte[] states;
  private final int[] expiries;

  /** When it entered the window, or for a key that has left, its number among those. */
  private final char[] times;

  // A count, as of so many halvings.
  private final byte[] counts;
  private final byte[] countedAt;

  private long used;
  private long usedByWindow;
  private double clock;
  private double windowShare = Rules.FIRST_WINDOW_SHARE;
  private double sinceHalving;
  private int halvings;
  private int verdicts;
  private int windowGhosts;
  private int mainGhosts;

  Miniature(SampledKeys keys, int size, long capacity, Goal goal) {
    this.size = size;
    this.keys = keys;
    this.capacity = capacity;
    this.goal = goal;
    char[] next = new char[keys.places];
    char[] previous = new char[keys.places];
    window = new PlaceQueue(next, previous);
    main = new PlaceQueue(next, previous);
    sizes = keys.sizes;
    states = keys.states;
    expiries = keys.expiries;
    times = new char[keys.places];
    counts = new byte[keys.places];
    countedAt = new byte[keys.places];
  }

  /** Every request looks at all sizes, so a place's cells lie side by side, in one cache line. */
  private int cellOf(int place) {
    return place * sizes + size;
  }

  int items() {
    return window.size() + main.size();
  }

  boolean holds(int place) {
    return is(place, IN_WINDOW | IN_MAIN);
  }

  private boolean is(int place, int state) {
    return (states[cellOf(place)] & state) != 0;
  }

  void use(int place) {
    if (!is(place, IN_WINDOW) || !Rules.isEarly(timeInWindow(place), windowShare)) {
      states[cellOf(place)] |= USED;
    }
  }

  void write(int place, int expiry) {
    expiries[cellOf(place)] = expiry;
    if (holds(place)) {
      use(place);
    } else {
      arrive(place);
    }
    for (int i = 0; used > capacity && i < MAX_VERDICTS_PER_WRITE; i++) {
      double overdue = window.size() == 0 ? -1 : timeInWindow(window.first()) - windowShare;
      judge(overdue >= 0 || main.size() == 0 ? window.first() : main.first(), overdue);
    }
  }

  private void arrive(int place) {
    int count = count(place);
    int sinceItLeft = (char) ((is(place, LEFT_WINDOW) ? windowGhosts : mainGhosts) - times[place]);
    if (is(place, LEFT_WINDOW | LEFT_MAIN) && sinceItLeft <= items() / Rules.ITEMS_PER_GHOST) {
      long inWindow = (usedByWindow + weightOf(place)) / (window.size() + 1);
      long inMain = (used - usedByWindow) / (main.size() + 1);
      double growth =
          is(place, LEFT_WINDOW)
              ? Rules.windowGrowth(count)
              : -Rules.windowShrinkage(goal, weightOf(place), inMain, inWindow, windowShare);
      windowShare = Rules.boundWindow(windowShare + growth * inWindow / capacity);
    }
    append(place, used > Rules.WINDOW_FROM_FULLNESS * capacity ? IN_WINDOW : IN_MAIN);
  }

  private void judge(int place, double overdue) {
    boolean inWindow = is(place, IN_WINDOW);
    double share = (double) weightOf(place) / capacity;
    Age age = Age.of(Byte.toUnsignedInt(states[cellOf(place)]) >> AGE_SHIFT);
    if (inWindow) {
      reuse.note(is(place, USED), share);
      windowShare = Rules.boundWindow(windowShare - reuse.windowShrinkage() * share);
    } else {
      tally.note(age, countOf(place), is(place, USED), share);
      if (tally.isDue(1)) {
        forecast.learnFrom(tally);
      }
    }
    int next;
    if (is(place, USED)) {
      count(place);
      next = stateOf(inWindow ? IN_WINDOW : IN_MAIN, Age.USED);
    } else {
      Age older = age.afterIdleRound(inWindow, verdicts++);
      double hits = forecast.hits(older, countOf(place)) * reuse.factorFor(inWindow);
      double worth = goal.worthOf(hits, keys.costOf(place));
      boolean stays = inWindow ? cutoff.admits(worth, share, overdue) : cutoff.keeps(worth, share);
      next = stays ? stateOf(IN_MAIN, older) : 0;
    }
    remove(place);
    if (next != 0) {
      append(place, next);
    } else {
      states[cellOf(place)] = (byte) (inWindow ? LEFT_WINDOW : LEFT_MAIN);
      times[place] = (char) (inWindow ? ++windowGhosts : ++mainGhosts);
    }
  }

  private static int stateOf(int log, Age age) {
    return log | age.number() << AGE_SHIFT;
  }

  /** What comes next may be nothing like what was. */
  void onFlush() {
    forecast.forget();
    cutoff.forget();
  }

  private void append(int place, int state) {
    states[cellOf(place)] = (byte) state;
    (is(place, IN_WINDOW) ? window : main).addLast(place);
    charge(place, 1);
    if (is(place, IN_WINDOW)) {
      clock += (double) weightOf(place) / capacity;
      times[place] = (char) ticks();
    }
  }

  void remove(int place) {
    if (holds(place)) {
      charge(place, -1);
      (is(place, IN_WINDOW) ? window : main).remove(place);
      states[cellOf(place)] = 0;
    }
  }

  void removeIfExpired(int place, int nowTenths) {
    if (expiries[cellOf(place)] <= nowTenths) {
      remove(place);
    }
  }

  /** Before its place goes to another key. */
  void forget(int place) {
    remove(place);
    states[cellOf(place)] = 0;
    counts[place] = 0;
  }

  /** With -1 before a key's weight changes, and with 1 afterwards. */
  void charge(int place, int sign) {
    used += holds(place) ? sign * weightOf(place) : 0;
    usedByWindow += is(place, IN_WINDOW) ? sign * weightOf(place) : 0;
  }

  private long weightOf(int place) {
    return Math.min(keys.weightOf(place), Math.max(keys.costOf(place), capacity / FEWEST_ITEMS));
  }

  private long ticks() {
    return (long) (clock * TICKS_PER_CAPACITY);
  }

  /** As a share of the capacity. */
  private double timeInWindow(int place) {
    return (double) (char) (ticks() - times[place]) / TICKS_PER_CAPACITY;
  }

  int countOf(int place) {
    return counts[place]
        >> Math.min(Byte.toUnsignedInt((byte) (halvings - countedAt[place])), Byte.SIZE);
  }

  @CanIgnoreReturnValue
  private int count(int place) {
    boolean hasHistory = used > Rules.HISTORY_FROM_FULLNESS * capacity;
    sinceHalving +=
        hasHistory
            ? Rules.agingBy((double) weightOf(place) * items() / used, countOf(place) + 1)
            : 0;
    if (sinceHalving > Rules.REQUESTS_PER_HALVING * items()) {
      sinceHalving = 0;
      halvings++;
    }
    counts[place] = (byte) (hasHistory ? Math.min(Rules.MAX_COUNT, countOf(place) + 1) : 1);
    countedAt[place] = (byte) halvings;
    return counts[place];
  }
}
