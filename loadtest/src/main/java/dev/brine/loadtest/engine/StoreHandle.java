package dev.brine.loadtest.engine;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Cache;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Reading;
import dev.brine.server.store.ValueSink;
import java.nio.ByteBuffer;

/** Gets and sets on an engine for one thread, by the same calls that the server makes. */
public final class StoreHandle implements ValueSink {
  private final Accessor accessor;
  private final Attributes attributes = new Attributes();
  private final byte[] copy;

  /** A read copies at most {@code copyBytes} of each piece of a value. */
  public StoreHandle(Cache cache, int copyBytes) {
    accessor = cache.newAccessor();
    copy = new byte[copyBytes];
  }

  public boolean get(byte[] key) {
    load(0, key);
    prepare(1);
    return read(0);
  }

  /** False if there was no memory for the item. */
  @CanIgnoreReturnValue
  public boolean set(byte[] key, byte[] value, int length) {
    load(0, key);
    prepare(1);
    try (Entry entry = accessor.open(0)) {
      return entry.put(value, 0, length, attributes.ofNewItem(0, Cache.NEVER));
    }
  }

  public void remove(byte[] key) {
    load(0, key);
    prepare(1);
    try (Entry entry = accessor.open(0)) {
      entry.remove();
    }
  }

  /**
   * The first step of a batch: load each key, {@link #prepare} them all, then {@link #read} each.
   */
  public void load(int index, byte[] key) {
    accessor.key(index).load(key, 0, key.length);
  }

  public void prepare(int count) {
    accessor.prepare(count, 0);
  }

  public boolean read(int index) {
    try (Reading entry = accessor.read(index)) {
      if (!entry.exists()) {
        entry.recordMiss();
        return false;
      }
      entry.recordUse();
      entry.readValue(this);
      return true;
    }
  }

  @Override
  public void write(byte[] page, int length) {
    System.arraycopy(page, 0, copy, 0, Math.min(length, copy.length));
  }

  @Override
  public void write(ByteBuffer source, int offset, int length) {
    source.get(offset, copy, 0, Math.min(length, copy.length));
  }
}
