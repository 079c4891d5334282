package dev.brine.server.store.engine;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.hash.HashFamily;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Entry;
import dev.brine.server.table.IndexStats;
import dev.brine.server.table.KeyIndex;
import dev.brine.server.table.Table;
import dev.brine.server.table.TableKind;
import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.Seeds;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.jetbrains.lincheck.datastructures.StressOptions;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Every operation on one key is linearizable, while the table under it is resized or reseeded.
 * Flushes and listings are not: they go shard by shard.
 */
class LinearizabilityTest {
  private static final FakeClock CLOCK = new FakeClock();
  private static volatile ShardedStore store;
  private static volatile boolean reseeds;

  @ParameterizedTest
  @CsvSource({"LINEAR,false", "LINEAR,true", "CHAINING,false", "QUADRATIC,true", "DOUBLE,false"})
  void duringARebuild(TableKind table, boolean byReseed) {
    store =
        new ShardedStore(
            StoreUser.config(8)
                .withShards(1)
                .withHashing(table, HashFamily.MULTILINEAR, Seeds.random(17)),
            CLOCK);
    reseeds = byReseed;

    new StressOptions()
        .iterations(10)
        .invocationsPerIteration(150)
        .threads(3)
        .actorsPerThread(4)
        .actorsBefore(1)
        .sequentialSpecification(Sequential.class)
        .check(Concurrent.class);

    IndexStats stats = store.indexStats().get(0);
    assertThat(byReseed ? stats.reseeds() : stats.resizes()).isGreaterThanOrEqualTo(1500);
  }

  @Param(name = "key", gen = IntGen.class, conf = "1:3")
  @Param(name = "value", gen = IntGen.class, conf = "1:5")
  public static final class Concurrent {
    private final ThreadLocal<StoreUser> user =
        ThreadLocal.withInitial(() -> new StoreUser(store, CLOCK));

    /** Starts each scenario with key 1 stored, at the first step of a rebuild. */
    public Concurrent() {
      store.flushAt(0);
      CLOCK.advanceSeconds(3600);
      put(1, 1);
      KeyIndex index = store.shards()[0].items.index;
      Table first = index.table();
      var key = new Key();
      var bytes = ByteBuffer.allocate(4);
      for (int i = 0; index.table() == first; i++) {
        key.load(bytes.putInt(0, i).array(), 0, 4);
        if (!reseeds || index.function().hash(key) >>> 22 == 0) {
          user.get().set(new String(bytes.array(), ISO_8859_1), 0);
        }
      }
    }

    /** A value is its length, so that writing another moves the item. */
    @Operation
    public void put(@Param(name = "key") int key, @Param(name = "value") int value) {
      user.get().set("k" + key, value);
    }

    @Operation
    public int get(@Param(name = "key") int key) {
      byte[] value = user.get().get("k" + key);
      return value == null ? 0 : value.length;
    }

    @Operation
    public boolean remove(@Param(name = "key") int key) {
      try (Entry entry = user.get().open("k" + key)) {
        boolean existed = entry.exists();
        entry.remove();
        return existed;
      }
    }

    @Operation
    public int increment(@Param(name = "key") int key) {
      try (Entry entry = user.get().open("k" + key)) {
        int next = (entry.exists() ? entry.valueLength() : 0) + 1;
        return entry.put(new byte[next], 0, next, new Attributes()) ? next : -1;
      }
    }

    @Operation
    public void rebuildFurther() {
      for (int i = 0; i < 8; i++) {
        store.maintain(true);
      }
    }
  }

  public static final class Sequential {
    private final Map<Integer, Integer> map = new HashMap<>(Map.of(1, 1));

    public void put(int key, int value) {
      map.put(key, value);
    }

    public int get(int key) {
      return map.getOrDefault(key, 0);
    }

    public boolean remove(int key) {
      return map.remove(key) != null;
    }

    public int increment(int key) {
      return map.merge(key, 1, Integer::sum);
    }

    public void rebuildFurther() {}
  }
}
