package dev.brine.server.command;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.brine.server.hash.HashFamily;
import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Accessor;
import java.security.SecureRandom;
import java.util.Arrays;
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
final class HotKeys {
  /** A key, and its estimated requests a second. */
  record Rate(Key key, long perSecond) {}

  private static final int SETS = 512;
  private static final int WAYS = 4;
  private static final int LISTED = 20;
  private static final long PERIOD_MILLIS = 30_000;

  private static final class Slot {
    final Key key = new Key();
    long current;
    long previous;

    long count() {
      return current + previous;
    }
  }

  private final HashFunction function = HashFamily.MULTILINEAR.draw(new SecureRandom());
  private final ReentrantLock lock = new ReentrantLock();

  @GuardedBy("lock")
  private final Slot[] slots = Stream.generate(Slot::new).limit(SETS * WAYS).toArray(Slot[]::new);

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
      int set = HashFunction.reduce(function.hash(key), SETS) * WAYS;
      Slot weakest = slots[set];
      for (int i = set; i < set + WAYS; i++) {
        if (slots[i].key.compare(key) == 0) {
          slots[i].current += weight;
          return;
        }
        weakest = slots[i].count() < weakest.count() ? slots[i] : weakest;
      }
      weakest.current -= weight;
      if (weakest.count() <= 0) {
        weakest.key.load(key);
        weakest.current = weight;
        weakest.previous = 0;
      }
    } finally {
      lock.unlock();
    }
  }

  @GuardedBy("lock")
  private void rollOver(long nowMillis) {
    long elapsed = nowMillis - periodStartMillis;
    if (elapsed >= PERIOD_MILLIS) {
      boolean adjacent = elapsed < 2 * PERIOD_MILLIS;
      for (Slot slot : slots) {
        slot.previous = adjacent ? Math.max(0, slot.current) : 0;
        slot.current = 0;
      }
      countedFromMillis = adjacent ? periodStartMillis : nowMillis;
      periodStartMillis = adjacent ? periodStartMillis + PERIOD_MILLIS : nowMillis;
    }
  }

  List<Rate> hottest(long nowMillis) {
    lock.lock();
    try {
      rollOver(nowMillis);
      double seconds = Math.max(1, (nowMillis - countedFromMillis) / 1000.0);
      return Arrays.stream(slots)
          .filter(slot -> slot.count() > 0)
          .sorted(Comparator.comparingLong(Slot::count).reversed())
          .limit(LISTED)
          .map(slot -> new Rate(slot.key.copy(), (long) Math.ceil(slot.count() / seconds)))
          .toList();
    } finally {
      lock.unlock();
    }
  }

  /** One thread's sampler. It takes every key at low rates, and a few thousand a second at most. */
  final class Sampler {
    private static final int SAMPLES_PER_ROUND = 400;
    private static final long ROUND_MILLIS = 100;

    private final SplittableRandom random = new SplittableRandom();
    private int interval = 1;
    private int skip;
    private int samples;
    private long keysSeen;
    private long roundStartMillis;

    void sample(Accessor batch, int count, long nowMillis) {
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
