package dev.brine.server.store.engine;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.hash.HashFamily;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Cache;
import dev.brine.server.store.CacheStats.Figure;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Item;
import dev.brine.server.store.KeyRange;
import dev.brine.server.store.PinnedValue;
import dev.brine.server.store.Walk;
import dev.brine.server.table.TableKind;
import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.Seeds;
import dev.brine.server.testing.Threads;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Random operations beside a map. Each thread has keys of its own, and all compete for memory. */
class StoreModelTest {
  private static final int MAX_VALUE_BYTES = 4 << 20;

  private static final int NOISE_STARTS = 1 << 20;
  private static final byte[] NOISE = new byte[NOISE_STARTS + MAX_VALUE_BYTES];

  static {
    Seeds.random(0).nextBytes(NOISE);
  }

  private record Expected(int seed, int length, int flags, long expiry, long cas, int marks) {
    byte[] value() {
      int start = Math.floorMod(seed, NOISE_STARTS);
      return Arrays.copyOfRange(NOISE, start, start + length);
    }
  }

  private final FakeClock clock = new FakeClock();

  static Stream<Arguments> configurations() {
    return Stream.of(
        Arguments.of(TableKind.LINEAR, HashFamily.MULTILINEAR, 2, false),
        Arguments.of(TableKind.CHAINING, HashFamily.POLYNOMIAL, 1, true),
        Arguments.of(TableKind.QUADRATIC, HashFamily.SIPHASH, 5, true),
        Arguments.of(TableKind.DOUBLE, HashFamily.MULTILINEAR, 16, false));
  }

  @ParameterizedTest
  @MethodSource("configurations")
  void withRoomToSpareNothingIsLost(TableKind table, HashFamily hash, int shards, boolean ordered) {
    var config =
        StoreUser.config(48)
            .withHashing(table, hash, Seeds.random(11))
            .withShards(shards)
            .withOrderedIndex(ordered);
    var user = new StoreUser(config, clock);

    new Driver(user, 0, false).run(60_000);

    assertThat(user.figure(Figure.EVICTIONS)).isZero();
    user.checkInvariants();
  }

  @ParameterizedTest
  @MethodSource("configurations")
  void underEvictionAReadIsTheLatestValueOrAMiss(
      TableKind table, HashFamily hash, int shards, boolean ordered) throws Exception {
    var config =
        StoreUser.config(8)
            .withHashing(table, hash, Seeds.random(12))
            .withShards(shards)
            .withOrderedIndex(ordered);
    var user = new StoreUser(config, clock);

    Threads.run(
        4, thread -> new Driver(new StoreUser(user.store, clock), thread, true).run(45_000));

    assertThat(user.figure(Figure.EVICTIONS)).isGreaterThan(5000);
    user.settle();
    user.checkInvariants();
    user.store.flushAt(0);
    assertThat(user.store.pool().usedPages()).as("one page of table each").isEqualTo(shards);
  }

  private final class Driver {
    private final StoreUser user;
    private final String prefix;
    private final boolean mayEvict;
    private final SplittableRandom random;
    private final TreeMap<String, Expected> model = new TreeMap<>();
    private Runnable endLoan = () -> {};
    private final Set<Long> casValues = new HashSet<>();

    Driver(StoreUser user, int thread, boolean mayEvict) {
      this.user = user;
      this.prefix = thread + ":";
      this.mayEvict = mayEvict;
      this.random = Seeds.splittable(thread);
    }

    void run(int steps) {
      for (int step = 0; step < steps; step++) {
        int n = random.nextInt(random.nextBoolean() ? 6000 : 300);
        String key = prefix + n + "-".repeat(n % 50 == 0 ? 240 : n % 9);
        int dice = random.nextInt(4000);
        if (dice < 8 && mayEvict) {
          upload(key);
        } else if (dice < 3900) {
          operate(key, dice % 10);
        } else if (dice < 3990) {
          user.store.maintain(true);
        } else if (dice < 3997) {
          clock.advanceSeconds(0.64);
        } else if (dice < 3999) {
          String flushed = prefix + random.nextInt(60);
          assertThat(user.store.flushPrefix(StoreUser.key(flushed))).isTrue();
          model.subMap(flushed, flushed + "~").clear();
        } else {
          checkListing();
        }
      }
      List.copyOf(model.keySet()).forEach(key -> operate(key, 0));
      endLoan.run();
    }

    private void operate(String key, int kind) {
      long before = clock.millis();
      try (Entry entry = user.open(key)) {
        Expected expected = model.get(key);
        if (entry.exists()) {
          assertThat(expected).isNotNull();
          assertThat(expected.expiry).isGreaterThan(before);
          assertThat(describe(entry, expected.seed)).isEqualTo(expected);
          assertThat(Arrays.mismatch(StoreUser.valueOf(entry), expected.value())).isEqualTo(-1);
        } else if (!mayEvict && expected != null) {
          assertThat(expected.expiry).isLessThanOrEqualTo(before);
        }
        int seed = entry.exists() ? expected.seed : 0;
        if (kind >= 5) {
          seed = random.nextInt();
          put(entry, seed, kind == 5 && entry.exists() ? entry.valueLength() : length());
        } else if (kind == 4) {
          entry.remove();
        } else if (entry.exists() && kind == 3) {
          update(entry);
        } else if (entry.exists()) {
          borrow(entry, expected);
          entry.recordUse();
        }
        model.remove(key);
        if (entry.exists()) {
          model.put(key, describe(entry, seed));
        }
      }
    }

    private void upload(String key) {
      int seed = random.nextInt();
      var value =
          ByteBuffer.wrap(new Expected(seed, random.nextInt(20_000, 500_000), 0, 0, 0, 0).value());
      user.upload(
          key,
          value.limit(),
          space -> {
            space.put(0, value, value.position(), space.limit());
            value.position(value.position() + space.limit());
          });
      model.remove(key);
      try (Entry entry = user.open(key)) {
        if (entry.exists()) {
          model.put(key, describe(entry, seed));
        }
      }
    }

    /** A read in flight, which lasts until the next one starts. */
    private void borrow(Entry entry, Expected expected) {
      if (entry.pinnableBytes() > 0 && entry.pinnableBytes() < 600_000) {
        endLoan.run();
        PinnedValue pinned = entry.pin();
        var copy = ByteBuffer.allocate(entry.pinnableBytes());
        endLoan =
            () -> {
              pinned.forEachRun((source, offset, length) -> copy.put(source.slice(offset, length)));
              pinned.close();
              assertThat(
                      copy.flip().mismatch(ByteBuffer.wrap(expected.value(), 0, copy.capacity())))
                  .isEqualTo(-1);
            };
      }
    }

    private void put(Entry entry, int seed, int length) {
      var attributes =
          new Attributes().ofNewItem(random.nextInt(4) == 0 ? random.nextInt() : 0, expiry());
      attributes.marks = random.nextInt(16);
      attributes.cas = random.nextInt(20) == 0 ? random.nextLong() : Attributes.FRESH_CAS;
      byte[] value = new Expected(seed, length, 0, 0, 0, 0).value();
      assertThat(entry.put(value, 0, length, attributes)).isTrue();
      assertThat(entry.valueLength()).isEqualTo(length);
      assertHas(entry, attributes);
    }

    private void update(Entry entry) {
      var attributes = new Attributes().copyOf(entry);
      attributes.expiresAtMillis = expiry();
      attributes.cas =
          List.of(entry.cas(), Attributes.FRESH_CAS, random.nextLong()).get(random.nextInt(3));
      assertThat(entry.update(attributes)).isTrue();
      if (entry.exists() || !mayEvict) {
        assertHas(entry, attributes);
      }
    }

    private void assertHas(Entry entry, Attributes attributes) {
      assertThat(entry.flags()).isEqualTo(attributes.flags);
      assertThat(entry.marks()).isEqualTo(attributes.marks);
      assertThat(entry.expiresAtMillis()).isEqualTo(attributes.expiresAtMillis);
      if (attributes.cas == Attributes.FRESH_CAS) {
        assertThat(entry.cas() > 0 && casValues.add(entry.cas())).isTrue();
      } else {
        assertThat(entry.cas()).isEqualTo(attributes.cas);
      }
    }

    private void checkListing() {
      var listed = new TreeSet<String>();
      var range = new KeyRange(StoreUser.key(prefix), StoreUser.key(""));
      try (Walk walk =
          user.store.walk(
              range,
              Integer.MAX_VALUE,
              (key, item) -> listed.add(new String(key.toBytes(), ISO_8859_1)))) {
        while (walk.step()) {}
      }
      listed.removeIf(key -> !key.startsWith(prefix));
      assertThat(model.keySet().containsAll(listed)).isTrue();
      for (String key : List.copyOf(model.keySet())) {
        assertThat(listed.contains(key) || !user.has(key)).as(key).isTrue();
      }
    }

    private long expiry() {
      return random.nextInt(3) > 0 ? Cache.NEVER : clock.millis() + 64L * random.nextInt(2000);
    }

    private int length() {
      int dice = random.nextInt(2000);
      if (dice == 0) {
        return mayEvict
            ? MAX_VALUE_BYTES - random.nextInt(2) * random.nextInt(MAX_VALUE_BYTES)
            : 300_000;
      }
      // Around the sizes at which a value starts to take whole pages.
      return dice < 100
          ? PAGE_BYTES * random.nextInt(1, 4) + random.nextInt(-400, 100)
          : random.nextInt(dice < 400 ? 6000 : 100);
    }
  }

  private static Expected describe(Item item, int seed) {
    return new Expected(
        seed, item.valueLength(), item.flags(), item.expiresAtMillis(), item.cas(), item.marks());
  }
}
