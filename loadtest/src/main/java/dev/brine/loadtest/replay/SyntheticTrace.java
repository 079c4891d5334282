package dev.brine.loadtest.replay;

import dev.brine.loadtest.workload.Popularity;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.IntSupplier;
import java.util.function.IntUnaryOperator;

/** Seeded access patterns, each of which is hard for some well-known policy. */
public enum SyntheticTrace {
  ZIPF("Requests follow Zipf 0.9."),
  LOOP("A twentieth of the keys are read in order, over and over."),
  SCANS("Zipf 0.9, with a fifth of the time spent in scans of keys that never return."),
  CHANGING("Four phases on separate keys, by turns Zipf 0.9 and a drifting set of recent keys."),
  SWEEP("A twentieth of the keys are read in order, then in reverse, and so on.");

  private static final Popularity SKEWED = new Popularity(0.9);

  private final String description;

  SyntheticTrace(String description) {
    this.description = description;
  }

  /** The key space is a fifth of the number of requests. */
  public Trace generate(int requests, long seed) {
    IntUnaryOperator keyAt =
        pattern(requests, Math.max(100, requests / 5), new SplittableRandom(seed));
    Trace trace = new Trace(toString(), false);
    trace.remark(description);
    for (int position = 0; position < requests; position++) {
      trace.add(keyAt.applyAsInt(position), 0);
    }
    return trace;
  }

  private IntUnaryOperator pattern(int requests, int keys, SplittableRandom random) {
    IntSupplier zipf = SKEWED.sampler(keys, random);
    int lap = keys / 20;
    return switch (this) {
      case ZIPF -> position -> zipf.getAsInt();
      case LOOP -> position -> position % lap;
      case SCANS -> position -> position / lap % 5 == 4 ? -position : zipf.getAsInt();
      case CHANGING ->
          position -> {
            int phase = (int) (4L * position / requests);
            int recent = position / 10 + (int) (random.nextExponential() * lap / 10);
            return 4 * (phase % 2 == 0 ? zipf.getAsInt() : recent) + phase;
          };
      case SWEEP -> position -> position / lap % 2 == 0 ? position % lap : lap - 1 - position % lap;
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
