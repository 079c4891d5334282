package dev.brine.server.table;

import static dev.brine.server.table.Table.NO_ITEM;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.hash.HashFamily;
import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.Prefetcher;
import dev.brine.server.testing.Seeds;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(TableKind.class)
class KeyIndexTest {
  private final TableKind kind;
  private final PagePool pool = new PagePool(1L << 30);
  private final KeyList keys = KeyList.numbered();
  private final KeyIndex index;
  private final List<Integer> crafted = new ArrayList<>();
  private int nextCandidate;
  private long now;

  KeyIndexTest(TableKind kind) {
    this.kind = kind;
    index =
        new KeyIndex(
            pool,
            kind,
            HashFamily.MULTILINEAR,
            Seeds.splittable(8),
            keys,
            new TableSizing(pool, 1, true, () -> 0, () -> 0));
  }

  @Test
  void growsAndShrinksInSmallStepsAndMissesNoKey() {
    var random = Seeds.random(9);
    int count = 60_000;
    for (int i = 0; i < count; i++) {
      Table before = index.table();
      int sizeBefore = before.size();
      int pagesBefore = pool.usedPages();
      insert(i);
      assertThat(index.table().size() - (index.table() == before ? sizeBefore : 0))
          .isLessThanOrEqualTo(65);
      assertThat(pool.usedPages() - pagesBefore).isLessThanOrEqualTo(2);
      assertPresent(random.nextInt(i + 1));
    }
    assertThat(index.stats().slots()).isGreaterThan(count);

    for (int i = 0; i < count - 1; i++) {
      remove(i);
      assertThat(find(i)).isEqualTo(NO_ITEM);
      assertPresent(random.nextInt(i + 1, count));
    }
    settle();
    assertThat(index.stats().slots()).isEqualTo(KeyIndex.MIN_SLOTS);
    assertThat(pool.usedPages()).isLessThanOrEqualTo(2);
  }

  @Test
  void endlessChurnDoesNotLengthenProbes() {
    int size = 4900;
    for (int i = 0; i < 60 * size; i++) {
      insert(i);
      if (i >= size) {
        remove(i - size);
      }
      if (i > size && i % 9973 == 0) {
        settle();
        double load = (double) size / index.table().slots();
        assertThat(index.table().slots()).isEqualTo(8192);
        assertThat(keys.meanProbes(index.table(), index.function(), -2000, 0))
            .isLessThan(1.45 * ProbeTheoryTest.absent(kind, load));
      }
    }
    assertThat(index.stats().reseeds()).isZero();
  }

  @Test
  void aLeakedSeedIsReplacedAndASecondLeakBringsSipHash() {
    attackUntilReseed();
    assertThat(index.stats())
        .extracting(IndexStats::reseeds, IndexStats::family)
        .containsExactly(1L, HashFamily.MULTILINEAR);
    assertThat(index.stats().meanProbes()).isLessThan(1.5);

    attackUntilReseed();
    assertThat(index.stats())
        .extracting(IndexStats::reseeds, IndexStats::family)
        .containsExactly(2L, HashFamily.SIPHASH);

    attackUntilReseed();
    assertThat(index.stats().reseeds()).as("no rehashing without end").isEqualTo(2);

    now += SeedGuard.QUIET_PERIOD_MILLIS;
    attackUntilReseed();
    assertThat(index.stats().reseeds()).isEqualTo(3);
    crafted.forEach(this::assertPresent);
  }

  @Test
  void twoLeaksFarApartDoNotBringSipHash() {
    attackUntilReseed();
    now += SeedGuard.QUIET_PERIOD_MILLIS;
    attackUntilReseed();

    assertThat(index.stats())
        .extracting(IndexStats::reseeds, IndexStats::family)
        .containsExactly(2L, HashFamily.MULTILINEAR);
  }

  @Test
  void tenMillionOrdinaryKeysNeverRaiseTheAlarm() {
    Key[] batch = Stream.generate(Key::new).limit(32).toArray(Key[]::new);
    var prefetcher = new Prefetcher(pool, batch.length);
    byte[] text = Arrays.copyOf("user:00000000".getBytes(US_ASCII), 64);
    for (int i = 0; i < 10_000_000; ) {
      for (Key key : batch) {
        for (int at = 12; ++text[at] > '9'; at--) {
          text[at] = '0';
        }
        key.load(text, 0, 13);
        prefetcher.add(
            index.table().homeAddress(index.function().hash(key)), Table.NEAR_HOME_BYTES);
      }
      // As the server does. Waiting for memory key by key would be most of the time.
      prefetcher.fetch();
      for (Key key : batch) {
        int hash = index.function().hash(key);
        index.table().find(hash, key, NEVER_MATCHES);
        index.insert(hash, KeyList.address(i++));
        index.advance(0);
      }
    }

    assertThat(index.stats())
        .extracting(IndexStats::items, IndexStats::reseeds)
        .containsExactly(10_000_000L, 0L);
  }

  private static final StoredKeys NEVER_MATCHES =
      new StoredKeys() {
        @Override
        public boolean matches(long address, Key key) {
          return false;
        }

        @Override
        public void load(long address, Key into) {
          throw new AssertionError("Only a reseed reads keys");
        }
      };

  /** Inserts up to 80 keys that share one probe sequence under the index's real function. */
  private void attackUntilReseed() {
    HashFunction leaked = index.function();
    for (int sent = 0; sent < 80 && index.function() == leaked; nextCandidate++) {
      if (collides(leaked.hash(keys.key(nextCandidate)))) {
        assertThat(find(nextCandidate)).isEqualTo(NO_ITEM);
        insert(nextCandidate);
        crafted.add(nextCandidate);
        sent++;
      }
    }
    while (index.advance(now)) {
      crafted.forEach(this::assertPresent);
    }
  }

  /**
   * Under double hashing, keys whose home is any early stop of one stride share that stride's run.
   */
  private boolean collides(int hash) {
    int home = hash >>> 22;
    return kind == TableKind.DOUBLE
        ? home < 8 && (((OpenTable) index.table()).step(hash, 1) & 1023) == 1
        : home == 0;
  }

  private void insert(int i) {
    index.insert(index.function().hash(keys.key(i)), KeyList.address(i));
    index.advance(now);
  }

  private void remove(int i) {
    index.remove(keys.key(i), index.function().hash(keys.key(i)), KeyList.address(i));
    index.advance(now);
  }

  private long find(int i) {
    return index.find(keys.key(i), index.function().hash(keys.key(i)));
  }

  private void assertPresent(int i) {
    assertThat(find(i)).isEqualTo(KeyList.address(i));
  }

  private void settle() {
    while (index.advance(now)) {}
  }
}
