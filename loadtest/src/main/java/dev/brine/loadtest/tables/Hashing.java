package dev.brine.loadtest.tables;

import dev.brine.server.hash.HashFamily;
import dev.brine.server.hash.HashFunction;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;

/**
 * A way to get a hash function: one of the server's families, or a fixed method.
 *
 * @param isRandom whether each draw gives another function
 */
record Hashing(String name, boolean isRandom, Function<RandomGenerator, HashFunction> draw) {
  /** The headings of a table that has a column for each way, after some of its own. */
  static List<String> columnsAfter(int slots, String... first) {
    return Stream.concat(Arrays.stream(first), all(slots).stream().map(Hashing::name)).toList();
  }

  static List<Hashing> all(int slots) {
    List<Hashing> all = new ArrayList<>();
    for (HashFamily family : HashFamily.values()) {
      all.add(new Hashing(family.toString(), true, family::draw));
    }
    all.add(new Hashing("division", false, random -> new Division(slots)));
    all.add(new Hashing("multiplication", false, random -> new Multiplication()));
    return all;
  }
}
