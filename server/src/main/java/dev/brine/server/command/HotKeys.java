package dev.brine.server.command;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.brine.server.hash.HashFamily;
import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Accessor;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;

/**
 * Estimates the most requested keys from a sample, in fixed memory.
 *
 * <p>A key has a set of four slots. One that finds no slot of its own wears down the weakest, and
 * takes it over at zero, so rare keys cancel out and frequent ones stay. Counts are kept for the
 * current half minute and the one before.
 */
public final class HotKeys {
  /** A key, and its estimated requests a second. */
  public record Rate(Key key, long perSecond) {}

  private static final int SETS = 512;
  private static final int WAYS = 4;
  private static final int LISTED = 20;
  private static final long PERIOD_MILLIS = 30_000;

  // A set's counts and hashes lie side by side, so that a sample seldom waits for memory twice.
  private static final int HASH = 0;
  private static final int CURRENT = 1;
  private static final int PREVIOUS = 2;
  private static final int CELLS = 3;

  private final HashFunction function = HashFamily.MULTILINEAR.draw(new SecureRandom());
  private final ReentrantLock lock = new ReentrantLock();

  @GuardedBy("lock")
  private final long[] cells = new long[CELLS * SETS * WAYS];

  @GuardedBy("lock")
  private final Key[] keys = Stream.generate(Key::new).limit(SETS * WAYS).toArray(Key[]::new);

  @GuardedBy("lock")
  private long periodStartMillis = -2 * PERIOD_MILLIS;

  @GuardedBy("lock")
  private long countedFromMillis;

  /** Skips the sample rather than wait for another thread. */
  private void record(Key key, int weight, long nowMillis) {
    if (!lock.tryLock()) {
      return;
    }
    try {
      rollOver(nowMillis);
      int hash = function.hash(key);
      int set = HashFunction.reduce(hash, SETS) * WAYS;
      int weakest = set;
      for (int slot = set; slot < set + WAYS; slot++) {
        if (cells[CELLS * slot + HASH] == hash && keys[slot].compare(key) == 0) {
          cells[CELLS * slot + CURRENT] += weight;
          return;
        }
        weakest = count(slot) < count(weakest) ? slot : weakest;
      }
      cells[CELLS * weakest + CURRENT] -= weight;
      if (count(weakest) <= 0) {
        keys[weakest].load(key);
        cells[CELLS * weakest + HASH] = hash;
        cells[CELLS * weakest + CURRENT] = weight;
        cells[CELLS * weakest + PREVIOUS] = 0;
      }
    } finally {
      lock.unlock();
    }
  }

  @GuardedBy("lock")
  private long count(int slot) {
    return cells[CELLS * slot + CURRENT] + cells[CELLS * slot + PREVIOUS];
  }

  @GuardedBy("lock")
  private void rollOver(long nowMillis) {
    long elapsed = nowMillis - periodStartMillis;
    if (elapsed >= PERIOD_MILLIS) {
      boolean adjacent = elapsed < 2 * PERIOD_MILLIS;
      for (int at = 0; at < cells.length; at += CELLS) {
        cells[at + PREVIOUS] = adjacent ? Math.max(0, cells[at + CURRENT]) : 0;
        cells[at + CURRENT] = 0;
      }
      countedFromMillis = adjacent ? periodStartMillis : nowMillis;
      periodStartMillis = adjacent ? periodStartMillis + PERIOD_MILLIS : nowMillis;
    }
  }

  public List<Rate> hottest(long nowMillis) {
    lock.lock();
    try {
      rollOver(nowMillis);
      double seconds = Math.max(1, (nowMillis - countedFromMillis) / 1000.0);
      List<Rate> rates = new ArrayList<>();
      for (int slot = 0; slot < keys.length; slot++) {
        if (count(slot) > 0) {
          rates.add(new Rate(keys[slot].copy(), (long) Math.ceil(count(slot) / seconds)));
        }
      }
      rates.sort(Comparator.comparingLong(Rate::perSecond).reversed());
      return rates.subList(0, Math.min(LISTED, rates.size()));
    } finally {
      lock.unlock();
    }
  }

  /**
   * One thread's sampler. It takes every key at low rates, and about a thousand a second at most.
   */
  public final class Sampler {
    private static final int SAMPLES_PER_ROUND = 100;
    private static final long ROUND_MILLIS = 100;

    private final SplittableRandom random = new SplittableRandom();
    private int interval = 1;
    private int skip;
    private int samples;
    private long keysSeen;
    private long roundStartMillis;

    public void sample(Accessor batch, int count, long nowMillis) {
      long elapsed = nowMillis - roundStartMillis;
      if (elapsed >= ROUND_MILLIS || samples > 2 * SAMPLES_PER_ROUND) {
        long perRound = keysSeen * ROUND_MILLIS / Math.max(1, elapsed);
        interval = (int) Math.max(1, Math.min(perRound / SAMPLES_PER_ROUND, 4L * interval));
        skip = random.nextInt(interval);
        samples = 0;
        keysSeen = 0;
        roundStartMillis = nowMillis;
      }
      keysSeen += count;
      // Random gaps, or a periodic workload could hide a key between samples.
      for (; skip < count; skip += 1 + random.nextInt(2 * interval - 1)) {
        record(batch.key(skip), interval, nowMillis);
        samples++;
      }
      skip -= count;
    }
  }
}
