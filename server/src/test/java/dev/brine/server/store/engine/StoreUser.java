package dev.brine.server.store.engine;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.hash.Key;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Cache;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.Clock;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Item;
import dev.brine.server.store.Reading;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.Upload;
import dev.brine.server.store.log.LogWalk;
import dev.brine.server.store.log.ShardItems;
import dev.brine.server.store.shard.Shard;
import dev.brine.server.testing.Seeds;
import java.nio.ByteBuffer;
import java.util.LongSummaryStatistics;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.Stream;

/** One thread's use of a store, in strings and arrays. */
public final class StoreUser {
  public final ShardedStore store;
  private final Clock clock;
  private final Accessor accessor;

  public StoreUser(ShardedStore store, Clock clock) {
    this.store = store;
    this.clock = clock;
    this.accessor = store.newAccessor();
  }

  public StoreUser(StoreConfig config, Clock clock) {
    this(new ShardedStore(config, clock), clock);
  }

  /** The defaults for two threads, with repeatable seeds. */
  public static StoreConfig config(int mebibytes) {
    return StoreConfig.of((long) mebibytes << 20, 2)
        .withHashing(StoreConfig.DEFAULT_TABLE, StoreConfig.DEFAULT_HASH, Seeds.random(10));
  }

  public static Key key(String text) {
    return Key.of(text.getBytes(ISO_8859_1));
  }

  public Entry open(String key) {
    return prepare(key).open(0);
  }

  public Reading read(String key) {
    return prepare(key).read(0);
  }

  private Accessor prepare(String key) {
    accessor.key(0).load(key(key));
    accessor.prepare(1, clock.millis());
    return accessor;
  }

  public boolean put(String key, byte[] value, Attributes attributes) {
    try (Entry entry = open(key)) {
      return entry.put(value, 0, value.length, attributes);
    }
  }

  public void set(String key, byte[] value, long expiresAtMillis) {
    assertThat(put(key, value, new Attributes().ofNewItem(0, expiresAtMillis))).isTrue();
  }

  /** As the server stores a large value: piece by piece, with no entry open. */
  public void upload(String key, int length, Consumer<ByteBuffer> filler) {
    try (Upload upload = store.newUpload(length)) {
      while (upload.size() < length) {
        if (upload.size() == upload.capacity()) {
          assertThat(upload.grow(length)).isTrue();
        } else {
          ByteBuffer space = upload.space();
          int piece = Math.min(space.remaining(), length - upload.size());
          filler.accept(space.limit(piece));
          upload.advance(piece);
        }
      }
      try (Entry entry = open(key)) {
        assertThat(entry.put(upload, new Attributes())).isTrue();
      }
    }
  }

  public void set(String key, int length) {
    set(key, new byte[length], Cache.NEVER);
  }

  public byte[] get(String key) {
    try (Reading entry = read(key)) {
      if (!entry.exists()) {
        entry.recordMiss();
        return null;
      }
      entry.recordUse();
      return valueOf(entry);
    }
  }

  public boolean has(String key) {
    try (Entry entry = open(key)) {
      return entry.exists();
    }
  }

  public void delete(String key) {
    try (Entry entry = open(key)) {
      entry.remove();
    }
  }

  public static byte[] valueOf(Item item) {
    var value = ByteBuffer.allocate(item.valueLength());
    item.readValue((source, offset, length) -> value.put(source.slice(offset, length)));
    assertThat(value.hasRemaining()).isFalse();
    return value.array();
  }

  public long figure(CacheStats.Figure figure) {
    return store.stats().get(figure);
  }

  public void settle() {
    while (store.maintain(true)) {}
  }

  /** Checks that every page, byte and index entry is accounted for, and the limit kept. */
  public void checkInvariants() {
    checkAccounts();
    assertThat((long) store.pool().usedPages() * PAGE_BYTES)
        .isLessThanOrEqualTo(store.pool().limitBytes());
  }

  public void checkAccounts() {
    for (Shard shard : store.shards()) {
      ShardItems items = shard.items;
      var sizes = new LongSummaryStatistics();
      LongConsumer check =
          address -> {
            sizes.accept(items.records.storedBytes(address, items.records.header(address)));
            Key key = items.keyOf(address).copy();
            assertThat(items.index.find(key, items.hashOf(address))).isEqualTo(address);
            assertThat(items.ordered == null ? address : items.ordered.find(key))
                .isEqualTo(address);
          };
      for (var walk = new LogWalk(items.storage); walk.step(100, check); ) {}
      assertThat(sizes.getCount()).isEqualTo(shard.itemCount()).isEqualTo(items.index.size());
      assertThat(sizes.getSum()).isEqualTo(items.storage.liveBytes());
    }
    CacheStats stats = store.stats();
    long accounted =
        Stream.of("LIVE", "RECLAIMABLE", "TABLE", "POLICY", "ORDERED_INDEX")
            .mapToLong(use -> stats.get(CacheStats.Figure.valueOf(use + "_BYTES")))
            .sum();
    assertThat(accounted).isEqualTo((long) store.pool().usedPages() * PAGE_BYTES);
  }
}
