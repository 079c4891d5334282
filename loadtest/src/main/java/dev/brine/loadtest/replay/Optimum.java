package dev.brine.loadtest.replay;

import java.util.NavigableSet;
import java.util.TreeSet;

/** The most hits that any cache of a given capacity could have had, knowing the future. */
final class Optimum {
  /** Costs are grouped by the exponent and first eight fraction bits of their float. */
  private static final int COST_SHIFT = 15;

  private Optimum() {}

  /**
   * Belady's rule: drop the key that is needed last, which may be the one that has just arrived.
   * The cache is held as the positions at which its keys are next requested.
   */
  static long belady(Trace trace, long entries) {
    NavigableSet<Integer> awaited = new TreeSet<>();
    long hits = 0;
    for (int position = 0; position < trace.length(); position++) {
      boolean hit = awaited.remove(position);
      hits += hit ? 1 : 0;
      Trace.Step step = trace.stepAt(position);
      boolean canKeep = hit || step == Trace.Step.GET || step == Trace.Step.SET;
      int next = trace.nextUseAfter(position);
      if (canKeep && next != Trace.NEVER_AGAIN && awaited.add(next) && awaited.size() > entries) {
        awaited.pollLast();
      }
    }
    return hits;
  }

  /**
   * With sizes the optimum is NP-hard, so this bounds it from above. A hit costs its item's bytes
   * for as long as it waits, a cache has capacity times length of that to spend, and nothing buys
   * more hits than taking the cheapest first.
   */
  static long upperBound(Trace trace, long bytes) {
    long[] hitsByCost = new long[1 << (Integer.SIZE - 1 - COST_SHIFT)];
    for (int position = 0; position < trace.length(); position++) {
      int next = trace.nextUseAfter(position);
      int weight = trace.weightOf(trace.keyAt(position));
      if (next != Trace.NEVER_AGAIN
          && weight <= bytes
          && trace.stepAt(position) != Trace.Step.REMOVE) {
        hitsByCost[Float.floatToIntBits((float) weight * (next - position)) >>> COST_SHIFT]++;
      }
    }
    double budget = (double) bytes * trace.length();
    long hits = 0;
    for (int group = 0; group < hitsByCost.length; group++) {
      if (hitsByCost[group] > 0) {
        double lowestCost = Float.intBitsToFloat(group << COST_SHIFT);
        long bought = Math.min(hitsByCost[group], (long) (budget / lowestCost));
        hits += bought;
        budget -= bought * lowestCost;
      }
    }
    return hits;
  }
}
