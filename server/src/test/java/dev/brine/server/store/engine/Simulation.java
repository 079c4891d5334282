package dev.brine.server.store.engine;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.memory.PagePool;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Cache;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.Entry;
import dev.brine.server.store.PinnedValue;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.Upload;
import dev.brine.server.store.shard.Shard;
import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.Seeds;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/**
 * Seeded requests beside a model. Each is held to a bound on its work, which is counted, and no
 * item may be missing while it is fresh.
 */
final class Simulation {
  /** A record's header, and a key of eight bytes. */
  static final int OVERHEAD_BYTES = 24;

  /** For each page of a value, and for five more. */
  static final int STEPS_PER_PAGE = 52;

  private static final byte[] NOISE = new byte[1 << 21];

  static {
    Seeds.splittable(1).nextBytes(NOISE);
  }

  private record Value(int offset, int length, long expiry) {}

  /** A write, with all the bytes that had been written once it was done. */
  private record Write(String key, long writtenBytes) {}

  final StoreUser user;
  private final FakeClock clock = new FakeClock();
  private final SplittableRandom random;
  private final Map<String, Value> model = new HashMap<>();
  private final ToIntFunction<SplittableRandom> lengths;
  private final int keys;
  private final Queue<Runnable> unpinnings = new ArrayDeque<>();
  private final Queue<Write> freshWrites = new ArrayDeque<>();
  private final long promisedBytes;
  private long writtenBytes;
  int refusedWrites;

  /** Counting visits every shard, which is slow if there are many. */
  boolean countsSteps = true;

  Simulation(
      StoreConfig config,
      PagePool pool,
      long seed,
      int keys,
      ToIntFunction<SplittableRandom> lengths) {
    this.user = new StoreUser(new ShardedStore(config, clock, pool), clock);
    this.random = Seeds.splittable(seed);
    this.keys = keys;
    // Where the system refuses memory, an item that cannot be moved has to go.
    this.promisedBytes =
        pool instanceof StingyPool ? 0 : (long) (config.freshShare() * config.limitBytes());
    this.lengths = lengths;
  }

  void run(int requests) {
    for (int i = 0; i < requests; i++) {
      String key = Integer.toString(10_000_000 + random.nextInt(keys));
      int dice = random.nextInt(1000);
      if (dice < 560) {
        set(key);
      } else if (dice < 720) {
        user.delete(key);
        model.remove(key);
      } else if (dice < 740) {
        borrow(key);
      } else if (dice < 960) {
        check(key);
      } else if (dice < 990) {
        touch(key);
      } else if (dice < 995) {
        user.store.maintain(true);
      } else if (dice < 999) {
        clock.advanceSeconds(1.024);
      } else {
        String prefix = key.substring(0, 7);
        assertThat(user.store.flushPrefix(StoreUser.key(prefix))).isTrue();
        IntStream.range(0, 10).forEach(last -> model.remove(prefix + last));
      }
    }
  }

  private void set(String key) {
    long expiry = random.nextInt(8) == 0 ? expiry() : Cache.NEVER;
    var value = new Value(random.nextInt(1 << 20), lengths.applyAsInt(random), expiry);
    checkWritesThatExpireWithin(value.length + PAGE_BYTES / 8);
    long before = steps();
    var attributes = new Attributes().ofNewItem(0, expiry);
    boolean stored;
    if (value.length > PAGE_BYTES && random.nextBoolean()) {
      stored = upload(key, value, attributes);
    } else {
      try (Entry entry = user.open(key)) {
        stored = entry.put(NOISE, value.offset, value.length, attributes);
      }
    }
    if (stored) {
      model.put(key, value);
      try (Entry entry = user.open(key)) {
        writtenBytes += entry.storedBytes();
      }
      freshWrites.add(new Write(key, writtenBytes));
    } else {
      refusedWrites++;
    }
    long allowed = STEPS_PER_PAGE * (value.length / PAGE_BYTES + 5L);
    assertThat(steps() - before).isLessThanOrEqualTo(allowed);
  }

  /** Looks for an item as late as it is sure to be there, and without using it. */
  private void checkWritesThatExpireWithin(long bytes) {
    while (!freshWrites.isEmpty()
        && writtenBytes + bytes - freshWrites.peek().writtenBytes >= promisedBytes) {
      Write write = freshWrites.remove();
      Value value = model.get(write.key);
      if (value != null && value.expiry > clock.millis()) {
        assertThat(user.has(write.key))
            .as("%s is there after %d bytes", write.key, writtenBytes - write.writtenBytes)
            .isTrue();
      }
    }
  }

  private boolean upload(String key, Value value, Attributes attributes) {
    try (Upload upload = user.store.newUpload(value.length)) {
      while (upload.capacity() < value.length) {
        if (!upload.grow(value.length)) {
          return false;
        }
      }
      upload.write(ByteBuffer.wrap(NOISE), value.offset, value.length);
      try (Entry entry = user.open(key)) {
        return entry.put(upload, attributes);
      }
    }
  }

  /** The pinned value is checked when it is released, by which time its item may be long gone. */
  private void borrow(String key) {
    try (Entry entry = user.open(key)) {
      if (entry.exists() && entry.pinnableBytes() > 0) {
        var expected = ByteBuffer.wrap(NOISE, model.get(key).offset, entry.pinnableBytes());
        PinnedValue pinned = entry.pin();
        unpinnings.add(
            () -> {
              pinned.forEachRun(
                  (source, offset, length) -> {
                    assertThat(
                            source
                                .slice(offset, length)
                                .mismatch(expected.slice(expected.position(), length)))
                        .isEqualTo(-1);
                    expected.position(expected.position() + length);
                  });
              assertThat(expected.hasRemaining()).isFalse();
              pinned.close();
            });
      }
    }
    if (unpinnings.size() > 2) {
      unpinnings.remove().run();
    }
  }

  private void touch(String key) {
    try (Entry entry = user.open(key)) {
      if (entry.exists()) {
        var attributes = new Attributes().copyOf(entry);
        attributes.expiresAtMillis = expiry();
        if (entry.update(attributes)) {
          model.computeIfPresent(
              key, (same, old) -> new Value(old.offset, old.length, attributes.expiresAtMillis));
        }
      }
    }
  }

  private long expiry() {
    return clock.millis() + 1024L * random.nextInt(1, 20);
  }

  private long steps() {
    long steps = 0;
    for (Shard shard : countsSteps ? user.store.shards() : new Shard[0]) {
      steps += shard.items.events.get(CacheStats.Figure.RECLAIM_STEPS);
    }
    return steps;
  }

  private void check(String key) {
    byte[] found = user.get(key);
    Value expected = model.get(key);
    boolean alive = expected != null && expected.expiry > clock.millis();
    if (found == null) {
      assertThat(alive && !user.store.config().evicts()).as("%s is lost", key).isFalse();
    } else {
      assertThat(alive).as("%s is alive", key).isTrue();
      assertThat(
              Arrays.mismatch(
                  found,
                  0,
                  found.length,
                  NOISE,
                  expected.offset,
                  expected.offset + expected.length))
          .isEqualTo(-1);
    }
  }

  /** Every item, every page account, and that a flush leaves nothing behind. */
  void checkAll() {
    model.keySet().forEach(this::check);
    while (!unpinnings.isEmpty()) {
      unpinnings.remove().run();
    }
    user.checkAccounts();
    model.keySet().stream().limit(20).forEach(this::borrow);
    user.store.flushAt(0);
    IntStream.range(0, 10).forEach(i -> user.put("after" + i, new byte[20_000], new Attributes()));
    user.store.flushAt(0);
    unpinnings.forEach(Runnable::run);
    assertThat(user.store.pool().usedPages()).isEqualTo(user.store.shards().length);
  }
}
