package dev.brine.server.store.log;

import static dev.brine.server.memory.Slabs.NO_PAGE;
import static dev.brine.server.table.Table.NO_ITEM;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.store.engine.StoreUser;
import dev.brine.server.table.StoredKeys;
import dev.brine.server.testing.Seeds;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OrderedIndexTest {
  private final PagePool pool = new PagePool(64 << 20);

  /** A key is its address, in decimal. */
  private final StoredKeys keys =
      new StoredKeys() {
        @Override
        public boolean matches(long address, Key key) {
          return key(address).compare(key) == 0;
        }

        @Override
        public void load(long address, Key into) {
          into.load(key(address));
        }
      };

  @ParameterizedTest
  @CsvSource({"2,2,600", "3,2,2000", "512,341,9000"})
  void agreesWithTreeMapAndStaysBalanced(int leafDegree, int innerDegree, int range) {
    var tree = new OrderedIndex(pool, keys, leafDegree, innerDegree);
    var model = new TreeMap<String, Long>();
    var random = Seeds.random(15);
    for (int step = 0; step < 60_000; step++) {
      long address = 1L + random.nextInt(range);
      String name = Long.toString(address);
      boolean growing = step / 15_000 % 2 == 0;
      if (random.nextInt(10) < (growing ? 9 : 1)) {
        if (model.put(name, address) == null) {
          assertThat(tree.secureEntry()).isTrue();
          tree.insert(key(address), address);
        }
      } else if (model.remove(name) != null) {
        tree.remove(key(address));
      }

      assertThat(tree.find(key(address))).isEqualTo(model.getOrDefault(name, NO_ITEM));
      assertThat(tree.successor(key(address))).isEqualTo(addressOf(model.higherEntry(name)));
      assertThat(tree.predecessor(key(address))).isEqualTo(addressOf(model.lowerEntry(name)));
      assertThat(tree.minimum()).isEqualTo(addressOf(model.firstEntry()));
      assertThat(tree.maximum()).isEqualTo(addressOf(model.lastEntry()));
      if (step % 500 == 0) {
        var ascending = new ArrayList<Long>();
        tree.ascend(key(address), true, ascending::add);
        assertThat(ascending).isEqualTo(List.copyOf(model.tailMap(name, true).values()));
        checkedHeight(tree, tree.root(), leafDegree, innerDegree);
      }
    }
    model.values().forEach(address -> tree.remove(key(address)));
    assertThat(pool.usedPages()).isZero();
  }

  /** Every node but the root holds a - 1 to 2a - 1 items, and all leaves are equally deep. */
  private static int checkedHeight(OrderedIndex tree, int node, int leafDegree, int innerDegree) {
    if (node == NO_PAGE) {
      return 0;
    }
    int degree = tree.child(node, 0) == NO_PAGE ? leafDegree : innerDegree;
    assertThat(tree.count(node)).isBetween(node == tree.root() ? 1 : degree - 1, 2 * degree - 1);
    int[] heights =
        IntStream.rangeClosed(0, tree.count(node))
            .map(i -> checkedHeight(tree, tree.child(node, i), leafDegree, innerDegree))
            .distinct()
            .toArray();
    assertThat(heights).hasSize(1);
    return heights[0] + 1;
  }

  private static long addressOf(Map.Entry<String, Long> entry) {
    return entry == null ? NO_ITEM : entry.getValue();
  }

  private static Key key(long address) {
    return StoreUser.key(Long.toString(address));
  }
}
