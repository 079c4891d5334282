package dev.brine.loadtest.replay;

import dev.brine.loadtest.workload.Popularity;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.IntConsumer;
import java.util.function.IntSupplier;

/** Seeded access patterns, each of which is hard for some well-known policy. */
public enum SyntheticTrace {
  ZIPF("Requests follow Zipf 0.9."),
  LOOP("A twentieth of the keys are read in order, over and over."),
  SCANS("Zipf 0.9, with a fifth of the time spent in scans of keys that never return."),
  CHANGING("Four phases on separate keys, by turns Zipf 0.9 and a drifting set of recent keys."),
  SWEEP("A twentieth of the keys are read in order, then in reverse, and so on."),
  BATCH("Zipf 0.9, and every other request from a loop over a twentieth of the keys."),
  DEPLOY("Zipf 0.9. After each third of the requests every key changes, as with a new prefix."),
  JOBS("Each key is written, and read once after a fiftieth of all keys. Misses are not refilled."),
  SESSIONS("Half of the requests are as in jobs, and the others follow Zipf 0.9.");

  private static final Popularity SKEWED = new Popularity(0.9);

  private final String description;

  SyntheticTrace(String description) {
    this.description = description;
  }

  /** The key space is a fifth of the number of requests. */
  public Trace generate(int requests, long seed) {
    Trace trace = new Trace(toString(), false);
    trace.remark(description);
    IntConsumer addRequest =
        pattern(trace, requests, Math.max(100, requests / 5), new SplittableRandom(seed));
    for (int position = 0; position < requests; position++) {
      addRequest.accept(position);
    }
    return trace;
  }

  private IntConsumer pattern(Trace trace, int requests, int keys, SplittableRandom random) {
    IntSupplier zipf = SKEWED.sampler(keys, random);
    IntConsumer get = key -> trace.add(key, 0);
    int lap = keys / 20;
    return switch (this) {
      case ZIPF -> position -> get.accept(zipf.getAsInt());
      case LOOP -> position -> get.accept(position % lap);
      case SCANS -> position -> get.accept(position / lap % 5 == 4 ? -position : zipf.getAsInt());
      case CHANGING ->
          position -> {
            int phase = (int) (4L * position / requests);
            int recent = position / 10 + (int) (random.nextExponential() * lap / 10);
            get.accept(4 * (phase % 2 == 0 ? zipf.getAsInt() : recent) + phase);
          };
      case SWEEP ->
          position ->
              get.accept(position / lap % 2 == 0 ? position % lap : lap - 1 - position % lap);
      case BATCH ->
          position -> get.accept(position % 2 == 0 ? zipf.getAsInt() : -1 - position / 2 % lap);
      case DEPLOY -> position -> get.accept(3 * zipf.getAsInt() + (int) (3L * position / requests));
      case JOBS -> position -> writeOrReadLater(trace, position, requests / 100);
      case SESSIONS ->
          position -> {
            if (position % 2 == 0) {
              writeOrReadLater(trace, position / 2, requests / 200);
            } else {
              get.accept(zipf.getAsInt());
            }
          };
    };
  }

  /** Writes a new key at each even step, and at each odd one reads the key so many writes back. */
  private static void writeOrReadLater(Trace trace, int step, int lag) {
    boolean reads = step % 2 == 1 && step / 2 >= lag;
    trace.add(reads ? Trace.Step.GET_ONLY : Trace.Step.SET, -1 - step / 2 + (reads ? lag : 0), 0);
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
