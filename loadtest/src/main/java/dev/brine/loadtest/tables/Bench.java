package dev.brine.loadtest.tables;

import static java.util.Objects.requireNonNull;

import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.table.TableKind;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.Stream;

/** One set of keys, hashed under every method and seed, ready to go into any kind of table. */
final class Bench {
  private final PagePool pool;
  private final List<Key> keys;
  private final Map<String, List<int[]>> hashesByMethod = new LinkedHashMap<>();

  Bench(PagePool pool, KeySet keySet, int slots, int rounds, long seed) {
    this.pool = pool;
    this.keys = keySet.generate(slots);
    SplittableRandom random = new SplittableRandom(seed);
    for (Hashing hashing : Hashing.all(slots)) {
      hashesByMethod.put(
          hashing.name(),
          Stream.generate(() -> hashing.draw().apply(random))
              .limit(hashing.isRandom() ? rounds : 1)
              .map(function -> keys.stream().mapToInt(function::hash).toArray())
              .toList());
    }
  }

  List<String> methods() {
    return List.copyOf(hashesByMethod.keySet());
  }

  /** Builds a table for each of a method's functions, and returns what the trial makes of each. */
  <T> List<T> tryEach(String method, TableKind kind, Function<Specimen, T> trial) {
    List<T> outcomes = new ArrayList<>();
    for (int[] hashes : requireNonNull(hashesByMethod.get(method))) {
      try (Specimen specimen = new Specimen(pool, kind, keys, hashes)) {
        outcomes.add(trial.apply(specimen));
      }
    }
    return outcomes;
  }
}
