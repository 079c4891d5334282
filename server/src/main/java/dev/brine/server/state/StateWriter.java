package dev.brine.server.state;

import dev.brine.server.hash.Key;
import dev.brine.server.store.Cache;
import dev.brine.server.store.Clock;
import dev.brine.server.store.Item;
import dev.brine.server.store.ValueSink;
import dev.brine.server.store.engine.Exporter;
import dev.brine.server.store.engine.ShardedStore;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;
import java.util.function.LongConsumer;

/** Writes a store in the {@link StateFormat}. */
final class StateWriter implements ValueSink {
  private final WritableByteChannel out;
  private final LongConsumer progress;
  private final ByteBuffer block = ByteBuffer.allocate(StateFormat.MAX_BLOCK_BYTES);
  private long blocks;
  private long items;

  /** The progress is told the number of items so far. */
  StateWriter(WritableByteChannel out, LongConsumer progress) {
    this.out = out;
    this.progress = progress;
  }

  /** Returns the number of items written. */
  long save(ShardedStore store, Clock clock) throws IOException {
    ByteBuffer preamble =
        ByteBuffer.allocate(StateFormat.PREAMBLE_BYTES).putLong(StateFormat.MAGIC);
    preamble.putInt(StateFormat.VERSION).putInt(StateFormat.preambleChecksum(StateFormat.VERSION));
    long now = clock.millis();
    Exporter exporter = new Exporter(store, now);
    block.putLong(clock.unixMillis()).putLong(exporter.highestStamp());
    block.putLong(millisLeft(exporter.flushAtMillis(), now));
    try {
      send(preamble.flip());
      exporter.export((key, item, stamp, uses) -> item(key, item, stamp, uses, now));
      reserve(1 + Long.BYTES).put((byte) 0).putLong(items);
      endBlock();
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
    return items;
  }

  private static long millisLeft(long deadline, long now) {
    return deadline == Cache.NEVER ? StateFormat.NO_EXPIRY : deadline - now;
  }

  private void item(Key key, Item item, long stamp, int uses, long now) {
    reserve(StateFormat.ITEM_HEADER_BYTES + key.length())
        .put((byte) key.length())
        .put((byte) (uses << 4 | item.marks()))
        .putInt(item.flags())
        .putInt((int) item.idleSeconds())
        .putLong(millisLeft(item.expiresAtMillis(), now))
        .putLong(stamp)
        .putLong(item.cas())
        .putInt(item.valueLength())
        .put(key.toBytes());
    item.readValue(this);
    items++;
  }

  @Override
  public void write(ByteBuffer source, int offset, int length) {
    for (int done = 0; done < length; ) {
      int piece = Math.min(length - done, reserve(1).remaining());
      block.put(block.position(), source, offset + done, piece).position(block.position() + piece);
      done += piece;
    }
  }

  private ByteBuffer reserve(int bytes) {
    if (block.remaining() < bytes) {
      endBlock();
    }
    return block;
  }

  private void endBlock() {
    block.flip();
    ByteBuffer header = ByteBuffer.allocate(StateFormat.BLOCK_HEADER_BYTES);
    send(header.putInt(block.remaining()).putInt(StateFormat.checksum(blocks++, block)).flip());
    send(block);
    block.clear();
    progress.accept(items);
  }

  private void send(ByteBuffer bytes) {
    try {
      while (bytes.hasRemaining()) {
        out.write(bytes);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
