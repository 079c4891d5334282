package dev.brine.loadtest.replay;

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
final class Gdsf implements Model {
  private record Held(int key, int weight, int requests, double priority) {}

  private final long capacity;
  private final Map<Integer, Held> byKey = new HashMap<>();
  private final NavigableSet<Held> byPriority =
      new TreeSet<>(Comparator.comparingDouble(Held::priority).thenComparingInt(Held::key));
  private double floor;
  private long used;

  Gdsf(long capacity) {
    this.capacity = capacity;
  }

  @Override
  public boolean get(int key) {
    Held held = byKey.get(key);
    if (held != null) {
      set(key, held.weight);
    }
    return held != null;
  }

  @Override
  public void set(int key, int weight) {
    if (weight > capacity) {
      return;
    }
    Held old = byKey.get(key);
    int requests = old == null ? 1 : old.requests + 1;
    remove(key);
    Held held = new Held(key, weight, requests, floor + (double) requests / weight);
    byKey.put(key, held);
    byPriority.add(held);
    for (used += weight; used > capacity; remove(byPriority.first().key)) {
      floor = byPriority.first().priority;
    }
  }

  @Override
  public void remove(int key) {
    Held held = byKey.remove(key);
    if (held != null) {
      byPriority.remove(held);
      used -= held.weight;
    }
  }
}
