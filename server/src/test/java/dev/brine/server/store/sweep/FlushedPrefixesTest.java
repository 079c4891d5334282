package dev.brine.server.store.sweep;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.store.engine.StoreUser;
import dev.brine.server.testing.Seeds;
import java.util.HashMap;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class FlushedPrefixesTest {
  @Test
  void agreesWithAList() {
    var trie = new FlushedPrefixes();
    var model = new HashMap<String, Long>();
    var random = Seeds.random(16);
    for (long stamp = 1; stamp < 3000; stamp++) {
      String prefix = word(random, stamp % 500 == 0 ? 0 : 1 + random.nextInt(7));
      trie.add(StoreUser.key(prefix), stamp);
      model.put(prefix, stamp);
      if (stamp % 40 == 0) {
        long retired = stamp - random.nextInt(40);
        trie.retireUpTo(retired);
        model.values().removeIf(flushed -> flushed <= retired);
      }

      assertThat(trie.size()).isEqualTo(model.size());
      for (int i = 0; i < 10; i++) {
        String key = word(random, 1 + random.nextInt(8));
        long written = Math.max(0, stamp + 1 - random.nextInt(60));
        assertThat(trie.covers(StoreUser.key(key), written))
            .isEqualTo(
                model.entrySet().stream()
                    .anyMatch(
                        flush -> key.startsWith(flush.getKey()) && written <= flush.getValue()));
      }
    }
  }

  private static String word(Random random, int length) {
    return random
        .ints(length, 0, 3)
        .mapToObj(i -> "abÿ".substring(i, i + 1))
        .collect(Collectors.joining());
  }
}
