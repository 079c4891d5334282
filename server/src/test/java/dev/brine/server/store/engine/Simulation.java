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
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/** Seeded requests beside a model. Each is held to a bound on its work, which is counted. */
final class Simulation {
  /** A record's header, and a key of eight bytes. */
  static final int OVERHEAD_BYTES = 24;

  /** For each page of a value, and for five more. */
  static final int STEPS_PER_PAGE = 52;

  private static final byte[] NOISE = new byte[1 << 21];

  static {
    new SplittableRandom(1).nextBytes(NOISE);
  }

  private record Value(int offset, int length, long expiry) {}

  final StoreUser user;
  private final FakeClock clock = new FakeClock();
  private final SplittableRandom random;
  private final Map<String, Value> model = new HashMap<>();
  private final ToIntFunction<SplittableRandom> lengths;
  private final int keys;
  private final Queue<Runnable> unpinnings = new ArrayDeque<>();
  int refusedWrites;

  Simulation(
      StoreConfig config,
      PagePool pool,
      long seed,
      int keys,
      ToIntFunction<SplittableRandom> lengths) {
    this.user = new StoreUser(new ShardedStore(config, clock, pool), clock);
    this.random = new SplittableRandom(seed);
    this.keys = keys;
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
    } else {
      refusedWrites++;
    }
    long allowed = STEPS_PER_PAGE * (value.length / PAGE_BYTES + 5L);
    assertThat(steps() - before).isLessThanOrEqualTo(allowed);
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
    for (Shard shard : user.store.shards()) {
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
