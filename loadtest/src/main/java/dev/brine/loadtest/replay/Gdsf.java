package dev.brine.loadtest.replay;

import static java.util.Objects.requireNonNull;

import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;

/**
 * Greedy-Dual-Size-Frequency (Cherkasova, 1998), with exact counts. It evicts the lowest priority:
 * a key's requests per byte while cached, plus the priority of the last eviction before its latest
 * request.
 */
final class Gdsf {
  private record Held(int key, int requests, double priority) {}

  private Gdsf() {}

  static Hits play(Trace trace, long capacity) {
    Map<Integer, Held> byKey = new HashMap<>();
    NavigableSet<Held> byPriority =
        new TreeSet<>(Comparator.comparingDouble(Held::priority).thenComparingInt(Held::key));
    Hits hits = new Hits(trace);
    double floor = 0;
    long used = 0;
    for (int position = 0; position < trace.length(); position++) {
      int key = trace.keyAt(position);
      int weight = trace.weightOf(key);
      Held old = byKey.get(key);
      if (old != null) {
        hits.add(key);
        byPriority.remove(old);
      } else if (weight > capacity) {
        continue;
      }
      int requests = old == null ? 1 : old.requests + 1;
      Held held = new Held(key, requests, floor + (double) requests / weight);
      byKey.put(key, held);
      byPriority.add(held);
      for (used += old == null ? weight : 0; used > capacity; ) {
        Held victim = requireNonNull(byPriority.pollFirst());
        byKey.remove(victim.key);
        floor = victim.priority;
        used -= trace.weightOf(victim.key);
      }
    }
    return hits;
  }
}
