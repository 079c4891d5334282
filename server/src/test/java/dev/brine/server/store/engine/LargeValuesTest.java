package dev.brine.server.store.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.store.CacheStats;
import dev.brine.server.store.CacheStats.Figure;
import dev.brine.server.store.Entry;
import dev.brine.server.store.PinnedValue;
import dev.brine.server.store.Upload;
import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.Seeds;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LargeValuesTest {
  private final StoreUser user = new StoreUser(StoreUser.config(64), new FakeClock());
  private final Random random = Seeds.random(21);

  private void upload(String key, int length) {
    user.upload(key, length, space -> {});
  }

  private double runsPerMegabyte(int values) {
    var runs = new AtomicInteger();
    for (int i = 0; i < values; i++) {
      String key = "large" + random.nextLong();
      upload(key, 1_000_000);
      try (Entry entry = user.open(key);
          PinnedValue pinned = entry.pin()) {
        pinned.forEachRun((source, offset, length) -> runs.incrementAndGet());
      }
    }
    return (double) runs.get() / values;
  }

  /** In scattered pages it would be 122. */
  @ParameterizedTest
  @ValueSource(ints = {3000, 30_000, 1_000_000})
  void runsAreLongAgainAfterChurnHasScatteredTheFreePages(int largest) {
    for (long written = 0; written < 1L << 30; ) {
      String key = "k" + (int) Math.pow(200_000, random.nextDouble());
      int length = (int) (200 * Math.pow(largest / 200.0, random.nextDouble()));
      if (random.nextInt(10) == 0) {
        user.delete(key);
      } else if (length < 16_384) {
        user.set(key, length);
      } else {
        upload(key, length);
      }
      written += length + 2000;
    }

    assertThat(runsPerMegabyte(40)).isLessThan(30);
    assertThat(runsPerMegabyte(100)).isLessThan(12);
    user.checkInvariants();
  }

  @Test
  void aHugeValueMakesItsRoomInStepsWithNoLockHeld() {
    IntStream.range(0, 1_500_000).forEach(i -> user.set("k" + i, 8));
    try (Upload upload = user.store.newUpload(24 << 20)) {
      while (upload.capacity() < 24 << 20) {
        user.store.resetStats();
        assertThat(upload.grow(24 << 20)).isTrue();

        // It would not get the shards' locks if the upload held one.
        CacheStats work = user.store.stats();
        assertThat(work.get(Figure.EVICTIONS)).isLessThan(5000);
        assertThat(work.get(Figure.ITEMS_MOVED)).isLessThan(50_000);
      }
    }
    user.checkInvariants();
  }

  @Test
  void aLoanOutlastsALowerLimit() {
    user.upload(
        "k",
        3 << 20,
        space -> IntStream.range(0, space.limit()).forEach(i -> space.put(i, (byte) 7)));
    PinnedValue pinned;
    try (Entry entry = user.open("k")) {
      pinned = entry.pin();
    }

    assertThat(user.store.setLimitBytes(8 << 20)).isTrue();
    user.delete("k");
    user.settle();
    IntStream.range(0, 50).forEach(i -> user.set("other" + i, 500_000));

    pinned.forEachRun(
        (source, offset, length) ->
            assertThat(IntStream.range(offset, offset + length)).allMatch(i -> source.get(i) == 7));
    assertThat(user.figure(Figure.LIVE_BYTES)).isLessThan(5 << 20);
    pinned.close();
    user.checkInvariants();
  }
}
