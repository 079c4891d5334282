package dev.brine.server.store.eviction;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.Arrays;

/**
 * How likely an item is to be used in its next round of the main log, by its {@link Age} and its
 * key's count. It is learned from how such items fared lately, so it favours frequency under a
 * steady load, and recency when interest moves on. Thread-safe.
 *
 * <p>A kind of item that has seldom been seen falls back on a guess, in proportion to its count.
 */
public final class Forecast {
  /** High counts are rare among idle items, and share columns. */
  private static final int[] COLUMN_OF_COUNT = {0, 1, 2, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6};

  /**
   * Keys that the counts do not know, as after a restart, are worth nothing and go oldest first.
   */
  private static final double[] COUNT_OF_COLUMN = {0, 1, 2, 3, 4.5, 7, 12};

  private static final int COLUMNS = COUNT_OF_COLUMN.length;
  private static final int KINDS = Age.values().length * COLUMNS;

  /**
   * A newcomer has just been requested, and in a loop the item that it would displace is about to
   * be.
   */
  private static final double NEW_GUESS = 0.6;

  /** By how many powers of e the record fades in one round. */
  private static final double FADING = 1.4;

  /** The share of the cache that is judged between two revisions. */
  private static final double REVISION_SHARE = 0.01;

  /** Keeps the record out of subnormal numbers, which some processors are slow with. */
  private static final double NEXT_TO_NONE = 1e-9;

  /** Rounds that the forecast has yet to learn from, so that threads seldom have to meet. */
  public static final class Tally {
    private static final int MAX_ROUNDS = 1024;

    private final short[] rounds = new short[KINDS];
    private final short[] uses = new short[KINDS];
    private int allRounds;
    private double share;

    /** For the main log's oldest item, which has this share of the cache. */
    public void note(Age age, int count, boolean wasUsed, double itemShare) {
      int kind = kindOf(age, count);
      // The others stay or go whatever is learned, and would only skew the scale.
      if (age != Age.USED && kind % COLUMNS > 0) {
        rounds[kind]++;
        uses[kind] += (short) (wasUsed ? 1 : 0);
      }
      allRounds++;
      share += itemShare;
    }

    /** If so, it must be learned from before the next note. Its owner has so much of the cache. */
    public boolean isDue(double ownersShare) {
      return allRounds == MAX_ROUNDS || share >= REVISION_SHARE * ownersShare;
    }
  }

  @GuardedBy("this")
  private final double[] rounds = new double[KINDS];

  @GuardedBy("this")
  private final double[] uses = new double[KINDS];

  @GuardedBy("this")
  private double unrevisedShare;

  /** Read without the lock. A stale figure does no harm. */
  private final float[] hits = new float[KINDS];

  public Forecast() {
    forget();
  }

  private static int kindOf(Age age, int count) {
    // A halving may have taken the count of a use that has only just been.
    return age.number() * COLUMNS + COLUMN_OF_COUNT[age == Age.IDLE_1 ? Math.max(1, count) : count];
  }

  private static double guessFor(int kind) {
    return COUNT_OF_COLUMN[kind % COLUMNS] * (Age.of(kind / COLUMNS) == Age.NEW ? NEW_GUESS : 1);
  }

  /** On the scale of the guesses, which holds still when rounds grow longer or shorter. */
  public double hits(Age age, int count) {
    return hits[kindOf(age, count)];
  }

  /** Empties the tally. */
  public synchronized void learnFrom(Tally tally) {
    for (int kind = 0; kind < KINDS; kind++) {
      rounds[kind] += tally.rounds[kind];
      uses[kind] += tally.uses[kind];
    }
    unrevisedShare += tally.share;
    Arrays.fill(tally.rounds, (short) 0);
    Arrays.fill(tally.uses, (short) 0);
    tally.allRounds = 0;
    tally.share = 0;
    if (unrevisedShare >= REVISION_SHARE) {
      revise(Math.exp(-FADING * unrevisedShare));
    }
  }

  public synchronized void forget() {
    revise(0);
  }

  @GuardedBy("this")
  private void revise(double remembered) {
    unrevisedShare = 0;
    double allUses = 0;
    double allGuesses = 0;
    for (int kind = 0; kind < KINDS; kind++) {
      rounds[kind] = remembered * rounds[kind] + NEXT_TO_NONE;
      uses[kind] = remembered * uses[kind] + NEXT_TO_NONE;
      allUses += uses[kind];
      allGuesses += rounds[kind] * guessFor(kind);
    }
    for (int kind = 0; kind < KINDS; kind++) {
      // The guess counts for as much as one use.
      double guessedUses = rounds[kind] * guessFor(kind) * allUses / allGuesses;
      hits[kind] = (float) (guessFor(kind) * (uses[kind] + 1) / (guessedUses + 1));
    }
  }
}
