package dev.brine.loadtest.tables;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.brine.server.hash.Key;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The keys that a table is tried on. */
enum KeySet {
  ORDINARY("ordinary"),
  AGAINST_DIVISION("chosen against division"),
  AGAINST_MULTIPLICATION("chosen against multiplication");

  final String description;

  KeySet(String description) {
    this.description = description;
  }

  /** Twice as many keys as slots: the first half to insert, and the second to look for in vain. */
  List<Key> generate(int slots) {
    Division division = new Division(slots);
    IntFunction<byte[]> bytes =
        switch (this) {
          case ORDINARY -> index -> ("user:" + index).getBytes(US_ASCII);
          case AGAINST_DIVISION -> index -> division.collidingKey(index).toByteArray();
          case AGAINST_MULTIPLICATION -> index -> Multiplication.collidingKey(index).toByteArray();
        };
    return IntStream.range(0, 2 * slots).mapToObj(bytes).map(Key::of).toList();
  }
}
