package dev.brine.loadtest.replay;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

/** Evicts the least recently used. */
final class Lru implements Model {
  private final long capacity;
  private final Map<Integer, Integer> weights = new LinkedHashMap<>(16, 0.75f, true);
  private long used;

  Lru(long capacity) {
    this.capacity = capacity;
  }

  @Override
  public boolean get(int key) {
    return weights.get(key) != null;
  }

  @Override
  public void set(int key, int weight) {
    if (weight <= capacity) {
      used += weights.put(key, weight) == null ? weight : 0;
      for (Iterator<Integer> oldest = weights.values().iterator();
          used > capacity;
          oldest.remove()) {
        used -= oldest.next();
      }
    }
  }

  @Override
  public void remove(int key) {
    used -= Objects.requireNonNullElse(weights.remove(key), 0);
  }
}
