package dev.brine.server.state;

import dev.brine.server.hash.Key;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Cache;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.Clock;
import dev.brine.server.store.engine.Importer;
import dev.brine.server.store.engine.ShardedStore;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;
import java.util.function.LongConsumer;

/** Loads a file in the {@link StateFormat} into a store. */
final class StateReader {
  /** What became of the file's items. */
  record Tally(long loaded, long expired, long leftOut) {}

  /** Leaves the write sequence half its range, whatever a file claims. */
  private static final long MAX_STAMP = 1L << 62;

  private static final int ITEMS_PER_PROGRESS = 1 << 12;

  private final BlockInput in;
  private final int maxValueBytes;
  private final byte[] fields = new byte[Key.MAX_BYTES];
  private final ByteBuffer fieldView = ByteBuffer.wrap(fields);
  private final Key key = new Key();
  private final Attributes attributes = new Attributes();

  private long now;
  private long downtime;
  private long read;
  private long expired;

  StateReader(ReadableByteChannel channel, int maxValueBytes) throws IOException {
    this.in = new BlockInput(channel);
    this.maxValueBytes = maxValueBytes;
  }

  /** After a failure, the store may hold some of the items. */
  Tally load(ShardedStore store, Clock clock, LongConsumer progress) throws IOException {
    long savedAt = next(Long.BYTES).getLong();
    long highestStamp = next(Long.BYTES).getLong();
    check(savedAt >= 0 && highestStamp >= 0 && highestStamp < MAX_STAMP);
    now = clock.millis();
    downtime = Math.max(0, clock.unixMillis() - savedAt);
    long flushAt = deadline(next(Long.BYTES).getLong());
    Importer importer = new Importer(store, highestStamp, now);
    for (int keyLength; (keyLength = next(1).get() & 0xFF) != 0; ) {
      try {
        item(importer, keyLength, highestStamp, flushAt);
      } catch (UncheckedIOException e) {
        throw e.getCause();
      }
      if (++read % ITEMS_PER_PROGRESS == 0) {
        progress.accept(read);
      }
    }
    check(next(Long.BYTES).getLong() == read);
    in.expectEnd();
    store.flushAt(flushAt);
    long loaded = store.stats().get(CacheStats.Figure.ITEMS);
    return new Tally(loaded, expired, read - loaded - expired);
  }

  private long deadline(long millisLeft) throws UnusableStateException {
    check(millisLeft >= StateFormat.NO_EXPIRY && millisLeft < MAX_STAMP);
    return millisLeft == StateFormat.NO_EXPIRY ? Cache.NEVER : now + millisLeft - downtime;
  }

  private void item(Importer importer, int keyLength, long highestStamp, long flushAt)
      throws IOException {
    ByteBuffer header = next(StateFormat.ITEM_HEADER_BYTES - 1);
    int bits = header.get() & 0xFF;
    attributes.marks = bits & 0xF;
    attributes.flags = header.getInt();
    long idleSeconds = Integer.toUnsignedLong(header.getInt()) + downtime / 1000;
    attributes.expiresAtMillis = deadline(header.getLong());
    long stamp = header.getLong();
    attributes.cas = header.getLong();
    int length = header.getInt();
    check(keyLength <= Key.MAX_BYTES && length >= 0 && bits >>> 4 <= 3);
    check(stamp > 0 && stamp <= highestStamp);
    in.read(fieldView, 0, keyLength);
    key.load(fields, 0, keyLength);

    if (Math.min(attributes.expiresAtMillis, flushAt) <= now) {
      in.skip(length);
      expired++;
    } else if (length > maxValueBytes
        || !importer.add(key, this::fill, length, attributes, stamp, bits >>> 4, idleSeconds)) {
      in.skip(length);
    }
  }

  private void fill(ByteBuffer target, int offset, int length) {
    try {
      in.read(target, offset, length);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private ByteBuffer next(int length) throws IOException {
    in.read(fieldView, 0, length);
    return fieldView.clear();
  }

  private void check(boolean plausible) throws UnusableStateException {
    if (!plausible) {
      throw new UnusableStateException(
          "is damaged: block %d has an impossible value".formatted(in.blocks() - 1));
    }
  }
}
