package dev.brine.server.store.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.hash.HashFamily;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.Slabs;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Cache;
import dev.brine.server.store.Item;
import dev.brine.server.store.Reading;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.log.Header;
import dev.brine.server.store.log.Records;
import dev.brine.server.store.shard.Shard;
import dev.brine.server.store.shard.ShardLock;
import dev.brine.server.table.Table;
import dev.brine.server.table.TableKind;
import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.Seeds;
import dev.brine.server.testing.Threads;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class LockFreeReadTest {
  private final FakeClock clock = new FakeClock();

  @ParameterizedTest
  @EnumSource(TableKind.class)
  void readsCountNoChangeAndRepeatedOnesNeedNoLock(TableKind table) throws Exception {
    var user = new StoreUser(config(table).withShards(1), clock);
    List<String> keys = IntStream.range(0, 800).mapToObj(i -> "k" + i).toList();
    keys.forEach(key -> user.set(key, key.length() * 1000));
    Shard shard = user.store.shards()[0];
    long before = shard.changes.beforeReading();

    for (int round = 0; round < Header.MAX_USES; round++) {
      keys.forEach(key -> assertThat(user.get(key)).hasSize(key.length() * 1000));
    }
    assertThat(user.get("absent")).isNull();
    assertThat(shard.changes.confirms(before)).isTrue();

    // A lock that is held for another reader's record of use keeps nobody waiting.
    Field field = Shard.class.getDeclaredField("lock");
    field.setAccessible(true);
    ((ShardLock) field.get(shard)).lock();
    Threads.run(1, thread -> keys.forEach(key -> assertThat(user.get(key)).isNotNull()));
  }

  @Test
  void aUseIsRecordedThoughTheShardChangedAfterTheCopy() {
    var user = new StoreUser(StoreUser.config(8).withShards(1), clock);
    var writer = new StoreUser(user.store, clock);
    user.set("kept", 10);
    user.set("replaced", 10);

    try (Reading kept = user.read("kept")) {
      writer.set("other", 10);
      kept.recordUse();
    }
    try (Reading replaced = user.read("replaced")) {
      writer.set("replaced", 20);
      replaced.recordUse();
      assertThat(replaced.valueLength()).isEqualTo(10);
    }

    assertThat(user.read("kept").marks()).isEqualTo(Item.FETCHED);
    assertThat(user.read("replaced").marks()).isZero();
  }

  @ParameterizedTest
  @EnumSource(TableKind.class)
  void aBatchSeesWhatChangedSinceItWasPrepared(TableKind table) {
    var writer = new StoreUser(config(table), clock);
    Accessor batch = writer.store.newAccessor();
    List<String> keys = List.of("kept", "longer", "deleted", "new");
    keys.subList(0, 3).forEach(key -> writer.set(key, 10));
    IntStream.range(0, 4).forEach(i -> batch.key(i).load(StoreUser.key(keys.get(i))));
    batch.prepare(4, clock.millis());

    writer.set("longer", 200);
    writer.delete("deleted");
    writer.set("new", 30);

    assertThat(
            IntStream.range(0, 4)
                .map(
                    i -> {
                      try (Reading item = batch.read(i)) {
                        return item.exists() ? item.valueLength() : -1;
                      }
                    }))
        .containsExactly(10, 200, -1, 30);
  }

  @Test
  void aGuessThatHasGoneStaleAtTheEndOfMemoryDoesNoHarm() {
    var pool = new PagePool(Slabs.SLAB_BYTES);
    pool.take();
    long address = Slabs.SLAB_BYTES - 24;
    pool.putLong(address, -1);

    assertThat(new Records(pool).guessFirstRun(address)).isEqualTo(Table.NO_ITEM);
  }

  /** Pages go from tables to logs and from shard to shard, under the readers' feet. */
  @ParameterizedTest
  @EnumSource(TableKind.class)
  void neverShowsATornOrForeignValue(TableKind table) throws Exception {
    var store = new ShardedStore(config(table), clock);
    var writing = new AtomicBoolean(true);
    var hits = new AtomicInteger();
    Threads.run(
        3,
        thread -> {
          var user = new StoreUser(store, clock);
          var random = Seeds.splittable(thread);
          Accessor batch = store.newAccessor();
          batch.key(1).load(StoreUser.key("other"));
          if (thread == 0) {
            try {
              IntStream.range(0, 150_000).forEach(i -> write(user, random, i));
            } finally {
              writing.set(false);
            }
          }
          while (writing.get()) {
            int key = random.nextInt(8);
            // Only a batch of several keys makes guesses.
            batch.key(0).load(StoreUser.key("k" + key));
            batch.prepare(1 + random.nextInt(2), clock.millis());
            try (Reading item = batch.read(0)) {
              if (item.exists()) {
                item.recordUse();
                byte[] value = StoreUser.valueOf(item);
                assertThat(item.flags() % 8).isEqualTo(key);
                assertThat(Arrays.mismatch(value, valueFor(item.flags()))).isEqualTo(-1);
                hits.incrementAndGet();
              }
            }
          }
        });
    assertThat(hits).hasValueGreaterThan(1000);
    new StoreUser(store, clock).checkAccounts();
  }

  private static void write(StoreUser user, SplittableRandom random, int number) {
    int flags = random.nextInt(256);
    user.put("k" + flags % 8, valueFor(flags), new Attributes().ofNewItem(flags, Cache.NEVER));
    user.set("filler" + number, 300);
    if (number % 40_000 == 0) {
      user.store.flushAt(0);
    }
  }

  /** Half of a key's values have one length, and so overwrite each other in place. */
  private static byte[] valueFor(int flags) {
    byte[] value = new byte[flags < 128 ? 3000 : 50 * (flags - 128)];
    Arrays.fill(value, (byte) flags);
    return value;
  }

  private static StoreConfig config(TableKind table) {
    return StoreUser.config(8).withHashing(table, HashFamily.MULTILINEAR, Seeds.random(3));
  }
}
