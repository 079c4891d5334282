package dev.brine.server.table;

import static dev.brine.server.table.Table.NO_ITEM;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.Slabs;
import dev.brine.server.testing.Seeds;
import java.util.HashSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass
@EnumSource(TableKind.class)
class TableContractTest {
  private static final int SLOTS = 1024;

  private final PagePool pool = new PagePool(8 << 20);
  private final KeyList keys = KeyList.numbered();
  private final Table table;

  TableContractTest(TableKind kind) {
    table = kind.create(pool, SLOTS);
  }

  /** A hash of -1 has its home in the last slot, so those probes wrap around. */
  @ParameterizedTest
  @ValueSource(ints = {0, -1})
  void removingACollidingKeyKeepsTheOthersReachable(int hash) {
    keys.fill(table, key -> hash, 5);

    assertThat(table.remove(hash, KeyList.address(1))).isTrue();

    for (int i = 0; i < 5; i++) {
      assertThat(table.find(hash, keys.key(i), keys))
          .isEqualTo(i == 1 ? NO_ITEM : KeyList.address(i));
    }
    assertThat(table.remove(hash, KeyList.address(1))).isFalse();
    assertThat(table.replace(hash, KeyList.address(1), 800)).isFalse();
  }

  @Test
  void aWrongGuessChangesNoResult() {
    keys.fill(table, key -> -1, 5);

    for (int distance = 0; distance < 9; distance++) {
      long guess = Guess.of(KeyList.address(2), distance);
      for (int i = 0; i < 6; i++) {
        assertThat(table.find(-1, guess, keys.key(i), keys))
            .isEqualTo(i == 5 ? NO_ITEM : KeyList.address(i));
      }
    }
  }

  @Test
  void aProbeSequenceReachesEverySlot() {
    keys.fill(table, key -> 0x12345678, SLOTS);

    assertThat(table.find(0x12345678, keys.key(SLOTS - 1), keys))
        .isEqualTo(KeyList.address(SLOTS - 1));
    assertThat(table.size()).isEqualTo(SLOTS);
  }

  @Test
  void agreesWithASetUnderHeavyCollisions() {
    var random = Seeds.random(5);
    var present = new HashSet<Integer>();
    for (int step = 0; step < 20_000; step++) {
      int i = random.nextInt(400);
      // Forty homes on either side of the table's end.
      int hash = (i % 40 - 20) << 22;
      assertThat(table.find(hash, keys.key(i), keys))
          .isEqualTo(present.contains(i) ? KeyList.address(i) : NO_ITEM);
      if (present.add(i)) {
        table.insert(hash, KeyList.address(i));
      } else if (random.nextBoolean()) {
        assertThat(table.replace(hash, KeyList.address(i), 1L << 37)).isTrue();
        assertThat(table.replace(hash, 1L << 37, KeyList.address(i))).isTrue();
      } else {
        assertThat(table.remove(hash, KeyList.address(i))).isEqualTo(present.remove(i));
      }
      assertThat(table.size()).isEqualTo(present.size());
    }
  }

  @Test
  void aGuessIsOneOfTheEntriesWithItsHash() {
    table.insert(77 << 22, 4096);
    table.insert(77 << 22, 8192);

    assertThat(Guess.address(table.guess(77 << 22, table.homeAddress(77 << 22))))
        .isIn(4096L, 8192L);
  }

  @Test
  void aGuessTakesNothingFromTheNextPage() {
    int lastHome = -1;
    for (int i = 0; i < 4; i++) {
      long page = Slabs.addressOf(pool.take());
      pool.putLong(page, Slot.of(lastHome, 4096));
    }

    assertThat(table.guess(lastHome, table.homeAddress(lastHome))).isEqualTo(Guess.NONE);
  }

  @Test
  void guessesAnAddressAndGivesItsPagesBack() {
    table.insert(77 << 22, 4096);

    assertThat(table.guess(77 << 22, table.homeAddress(77 << 22))).isEqualTo(4096);
    table.release();
    assertThat(pool.usedPages()).isZero();
  }
}
