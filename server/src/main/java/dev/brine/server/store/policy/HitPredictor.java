package dev.brine.server.store.policy;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.Arrays;

/**
 * Predicts an item's hits in its next round of the main queue, from its {@link Age} and its key's
 * count. It learns from how such items fared lately, so it favours frequency under a steady load,
 * and recency when interest moves on. Thread-safe.
 *
 * <p>A class of items that has seldom been seen falls back on a prior in proportion to its count.
 */
final class HitPredictor {
  /** High counts are rare among idle items, and share columns. */
  private static final int[] COLUMN_OF_COUNT = {0, 1, 2, 3, 4, 4, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6};

  /** Keys that have no count, as after a restart, are worth nothing and go oldest first. */
  private static final double[] COUNT_OF_COLUMN = {0, 1, 2, 3, 4.5, 7, 12};

  private static final int COLUMNS = COUNT_OF_COLUMN.length;
  private static final int CLASSES = Age.values().length * COLUMNS;

  /** The predictions are revised whenever this share of the cache has been judged. */
  private static final double REVISION_SHARE = 0.01;

  /** Keeps the record out of subnormal numbers, which some processors are slow with. */
  private static final double NEXT_TO_NONE = 1e-9;

  /** What one thread has seen and the predictor has not, so that threads seldom have to meet. */
  final class Observations {
    private static final int MAX_ROUNDS = 1024;

    private final short[] newRounds = new short[CLASSES];
    private final short[] newUses = new short[CLASSES];
    private final double dueShare;
    private int count;
    private double share;

    /** Its owner is one of so many equal parts of the cache. */
    Observations(int parts) {
      this.dueShare = REVISION_SHARE / parts;
    }

    /** Notes whether an item was used in the round of the main queue that it has just ended. */
    void add(Candidate item) {
      int index = classOf(item.age, item.count);
      // The others stay or go whatever is learned, and would only skew the scale.
      if (item.age != Age.USED && index % COLUMNS > 0) {
        newRounds[index]++;
        newUses[index] += (short) (item.uses > 0 ? 1 : 0);
      }
      share += item.share;
      if (++count == MAX_ROUNDS || share >= dueShare) {
        learn(newRounds, newUses, share);
        Arrays.fill(newRounds, (short) 0);
        Arrays.fill(newUses, (short) 0);
        count = 0;
        share = 0;
      }
    }
  }

  @GuardedBy("this")
  private final double[] rounds = new double[CLASSES];

  @GuardedBy("this")
  private final double[] uses = new double[CLASSES];

  @GuardedBy("this")
  private double unrevisedShare;

  /** Read without the lock. A stale figure does no harm. */
  private final float[] hits = new float[CLASSES];

  HitPredictor() {
    forget();
  }

  private static int classOf(Age age, int count) {
    // The sketch halves its counts now and then, so a key that was just used may show 0.
    return age.number() * COLUMNS + COLUMN_OF_COUNT[age == Age.IDLE_1 ? Math.max(1, count) : count];
  }

  private static double priorOf(int index) {
    boolean isNew = Age.of(index / COLUMNS) == Age.NEW;
    return COUNT_OF_COLUMN[index % COLUMNS] * (isNew ? Tuning.NEWCOMER_DISCOUNT : 1);
  }

  /** The result is on the scale of the counts, which holds when rounds grow longer or shorter. */
  double hits(Age age, int count) {
    return hits[classOf(age, count)];
  }

  private synchronized void learn(short[] newRounds, short[] newUses, double share) {
    for (int index = 0; index < CLASSES; index++) {
      rounds[index] += newRounds[index];
      uses[index] += newUses[index];
    }
    unrevisedShare += share;
    if (unrevisedShare >= REVISION_SHARE) {
      revise(Math.exp(-Tuning.PREDICTOR_FADING * unrevisedShare));
    }
  }

  synchronized void forget() {
    revise(0);
  }

  @GuardedBy("this")
  private void revise(double remembered) {
    unrevisedShare = 0;
    double allUses = 0;
    double allPriors = 0;
    for (int index = 0; index < CLASSES; index++) {
      rounds[index] = remembered * rounds[index] + NEXT_TO_NONE;
      uses[index] = remembered * uses[index] + NEXT_TO_NONE;
      allUses += uses[index];
      allPriors += rounds[index] * priorOf(index);
    }
    for (int index = 0; index < CLASSES; index++) {
      // The prior is corrected by the uses seen over the uses expected, with one added to each.
      double expectedUses = rounds[index] * priorOf(index) * allUses / allPriors;
      hits[index] = (float) (priorOf(index) * (uses[index] + 1) / (expectedUses + 1));
    }
  }
}
