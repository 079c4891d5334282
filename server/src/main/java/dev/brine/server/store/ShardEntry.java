package dev.brine.server.store;

import static dev.brine.server.table.Table.NO_ITEM;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.table.KeyIndex;

/** One thread's open entry: it holds the shard's lock from {@link #open} to {@link #close}. */
final class ShardEntry extends StoredItem implements Entry {
  private final Shard[] shards;
  private final Key[] keys;
  private final Reclaimer reclaimer;

  // Numbers rather than references, since storing a reference costs a collector barrier.
  private int shardNumber;
  private int keyNumber;
  private int hash;
  private long nowSeconds;
  private boolean hadExpired;

  ShardEntry(Records records, Shard[] shards, Key[] keys, Reclaimer reclaimer) {
    super(records);
    this.shards = shards;
    this.keys = keys;
    this.reclaimer = reclaimer;
  }

  void setTime(long millis) {
    nowMillis = millis;
    nowSeconds = millis / 1000;
  }

  /**
   * The hash was computed without the lock, so it holds only if the shard still has that function.
   */
  void open(int shardNumber, int keyNumber, HashFunction function, int hash) {
    this.shardNumber = shardNumber;
    this.keyNumber = keyNumber;
    Shard shard = shards[shardNumber];
    shard.lock(nowMillis);
    try {
      find(shard, keys[keyNumber], function, hash);
    } catch (RuntimeException | Error e) {
      shard.unlock();
      throw e;
    }
  }

  private void find(Shard shard, Key key, HashFunction function, int hash) {
    KeyIndex index = shard.items.index;
    if (index.isAlarmed()) {
      index.advance(nowMillis);
    }
    this.hash = index.function() == function ? hash : index.function().hash(key);
    pointAt(index.find(key, this.hash));
    hadExpired = false;
    if (exists() && shard.sweeper.isDead(address, header, nowMillis)) {
      hadExpired = shard.sweeper.isExpired(address, header, nowMillis);
      shard.sweeper.removeDead(address, header, nowMillis);
      pointAt(NO_ITEM);
    }
  }

  @Override
  public void close() {
    shards[shardNumber].unlock();
  }

  @Override
  public boolean exists() {
    return address != NO_ITEM;
  }

  @Override
  public boolean hadExpired() {
    return hadExpired;
  }

  @Override
  public void recordUse() {
    long used = shards[shardNumber].eviction.afterUse(address, header);
    used = Header.withLastUse(Header.withMarks(used, marks() | FETCHED), nowSeconds);
    // Most reads of a hot item change nothing, and leave its cache line shared between cores.
    if (used != header) {
      records.setHeader(address, used);
      header = used;
    }
  }

  @Override
  public boolean put(byte[] value, int offset, int length, Attributes attributes) {
    Shard shard = shards[shardNumber];
    long stamp = shard.stamps.next();
    long layout = Records.layoutFor(keys[keyNumber].length(), length, attributes, stamp);
    if (exists() && (header & Header.LAYOUT) == layout && valueLength() == length) {
      header = shard.eviction.afterUse(address, header);
      fill(value, offset, length, attributes, stamp);
    } else if (allocate(shard, layout, length)) {
      fill(value, offset, length, attributes, stamp);
      shard.items.index.advance(nowMillis);
      hash = shard.items.index.function().hash(keys[keyNumber]);
    } else {
      return false;
    }
    return true;
  }

  private void fill(byte[] value, int offset, int length, Attributes attributes, long stamp) {
    ShardItems items = shards[shardNumber].items;
    items.storage.setAttributes(address, Header.withLastUse(header, nowSeconds), stamp, attributes);
    records.writeValue(address, header, value, offset, length);
    items.events.add(CacheStats.Figure.ITEMS_STORED, 1);
    pointAt(address);
  }

  /** Points this entry at a new record, in place of any old one. */
  private boolean allocate(Shard shard, long layout, int valueLength) {
    ShardItems items = shard.items;
    if (!exists()) {
      reclaimer.makeRoomForKey(shard, nowMillis);
    }
    while (true) {
      double fullness = reclaimer.fullness();
      long log = exists() ? header & Header.IN_WINDOW : Eviction.logForNewItem(fullness);
      int inherited = exists() ? records.wholePages(address, header) : 0;
      int extraPages = Records.wholePages(valueLength) - inherited;
      boolean indexIsFull = !exists() && items.index.isFull();
      if (!indexIsFull && items.storage.tryReserve(layout | log, extraPages)) {
        long policy =
            exists()
                ? shard.eviction.afterUse(address, header) & Header.POLICY
                : shard.eviction.onArrival(hash, fullness) | log;
        pointAt(items.allocate(keys[keyNumber], hash, layout | policy, valueLength, address));
        return true;
      }
      boolean madeRoom =
          reclaimer.makeRoom(shard, Math.max(0, extraPages + 1), nowMillis)
              && (!indexIsFull
                  || items.index.advance(nowMillis)
                  || reclaimer.makeRoomInTable(shard, nowMillis));
      findAgain(shard);
      if (!madeRoom) {
        return false;
      }
    }
  }

  @Override
  public boolean update(Attributes attributes) {
    Shard shard = shards[shardNumber];
    long missing = Records.shapeFor(attributes, records.stamp(address)) & ~header;
    if (missing != 0) {
      boolean madeRoom = reclaimer.makeRoom(shard, 1, nowMillis);
      findAgain(shard);
      if (!madeRoom || !exists()) {
        return !exists();
      }
    }
    boolean fresh = attributes.cas == Attributes.FRESH_CAS;
    long stamp = fresh ? shard.stamps.next() : records.stamp(address);
    if (missing != 0) {
      pointAt(shard.items.move(address, header | missing));
    }
    shard.items.storage.setAttributes(address, header, stamp, attributes);
    pointAt(address);
    return true;
  }

  /** Making room may have moved or evicted the item, or replaced the table. */
  private void findAgain(Shard shard) {
    KeyIndex index = shard.items.index;
    hash = index.function().hash(keys[keyNumber]);
    pointAt(index.find(keys[keyNumber], hash));
  }

  @Override
  public void remove() {
    if (exists()) {
      shards[shardNumber].items.remove(keys[keyNumber], hash, address);
      pointAt(NO_ITEM);
    }
  }
}
