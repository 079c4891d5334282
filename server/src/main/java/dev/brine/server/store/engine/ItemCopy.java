package dev.brine.server.store.engine;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static dev.brine.server.table.Table.NO_ITEM;
import static dev.brine.server.table.Table.UNSURE;

import dev.brine.server.memory.PagePool;
import dev.brine.server.store.Reading;
import dev.brine.server.store.ValueSink;
import dev.brine.server.store.eviction.Eviction;
import dev.brine.server.store.log.Header;
import dev.brine.server.store.log.Records;
import dev.brine.server.store.policy.Access;
import dev.brine.server.store.shard.Shard;

/**
 * A reading that takes no lock: it copies an item, and then has the shard confirm that nothing
 * changed meanwhile. Until then it may be looking at memory that has gone to other uses, so each
 * address is confirmed before it is followed. One per thread.
 */
final class ItemCopy implements Reading {
  /** Readers that turned to the lock at once would make each other's attempts fail. */
  private static final int ATTEMPTS = 6;

  private static final int PAUSES_PER_ATTEMPT = 8;

  private enum Attempt {
    COPIED,
    DISTURBED,
    NEEDS_LOCK
  }

  private final PagePool pool;
  private final Records records;

  private final byte[] value = new byte[PAGE_BYTES];

  private ShardEntry source;
  private long foundAt;
  private long address;
  private long header;
  private long headerAfterRead;
  private int flags;
  private long cas;
  private long expiresAtMillis;

  ItemCopy(PagePool pool, Records records, ShardEntry anySource) {
    this.pool = pool;
    this.records = records;
    this.source = anySource;
  }

  /** False if the key has to be read under the lock. */
  boolean take(ShardEntry unopened) {
    source = unopened;
    Attempt attempt = attempt(unopened.shard());
    for (int made = 1; attempt == Attempt.DISTURBED && made < ATTEMPTS; made++) {
      for (int i = 0; i < made * PAUSES_PER_ATTEMPT; i++) {
        Thread.onSpinWait();
      }
      attempt = attempt(unopened.shard());
    }
    return attempt == Attempt.COPIED;
  }

  private Attempt attempt(Shard shard) {
    foundAt = shard.changes.beforeReading();
    boolean isPlain = shard.isPlainToRead(source.nowMillis);
    address = source.peek(foundAt);
    header = pool.peekLong(address);
    if (!shard.changes.confirms(foundAt)) {
      return Attempt.DISTURBED;
    } else if (address == NO_ITEM && isPlain) {
      return Attempt.COPIED;
    } else if (address == UNSURE || !isPlain || Header.has(header, Header.HAS_PAGES)) {
      return Attempt.NEEDS_LOCK;
    }
    boolean matches = records.matches(address, header, source.key);
    flags = records.flags(address, header);
    cas = records.cas(address, header);
    expiresAtMillis = records.expiresAtMillis(address, header);
    headerAfterRead = Eviction.afterRead(header, source.nowMillis);
    boolean isFlushed = shard.sweeper.isFlushed(source.key, address);
    records.peekInline(address, header, value);
    if (!shard.changes.confirms(foundAt)) {
      return Attempt.DISTURBED;
    }
    boolean isAlive = expiresAtMillis > source.nowMillis && !isFlushed;
    return matches && isAlive ? Attempt.COPIED : Attempt.NEEDS_LOCK;
  }

  /** Most reads of a hot item change nothing, and leave every cache line shared between cores. */
  @Override
  public void recordUse() {
    if (headerAfterRead != header && !source.shard().noteUse(address, headerAfterRead, foundAt)) {
      recordUseUnderLock();
    }
    source.publish(Access.Kind.HIT, this);
  }

  @Override
  public void recordMiss() {
    source.recordMiss();
  }

  private void recordUseUnderLock() {
    source.open();
    try (ShardEntry entry = source) {
      if (entry.exists() && entry.cas() == cas) {
        entry.markRead();
      }
    }
  }

  @Override
  public boolean exists() {
    return address != NO_ITEM;
  }

  @Override
  public boolean hadExpired() {
    return false;
  }

  @Override
  public int valueLength() {
    return Header.inlineLength(header);
  }

  @Override
  public void readValue(ValueSink sink) {
    sink.write(value, valueLength());
  }

  @Override
  public int flags() {
    return flags;
  }

  @Override
  public long cas() {
    return cas;
  }

  @Override
  public long expiresAtMillis() {
    return expiresAtMillis;
  }

  @Override
  public int marks() {
    return Header.marks(header);
  }

  @Override
  public long idleSeconds() {
    return Header.idleSeconds(header, source.nowMillis / 1000);
  }

  @Override
  public long storedBytes() {
    return Header.recordBytes(header);
  }

  @Override
  public void close() {}
}
