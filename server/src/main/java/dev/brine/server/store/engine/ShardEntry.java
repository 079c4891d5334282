package dev.brine.server.store.engine;

import static dev.brine.server.memory.Slabs.PAGE_BYTES;
import static dev.brine.server.table.Table.NO_ITEM;

import dev.brine.server.hash.HashFunction;
import dev.brine.server.hash.Key;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.PagedArray;
import dev.brine.server.memory.RunList;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Item;
import dev.brine.server.store.PinnedValue;
import dev.brine.server.store.Upload;
import dev.brine.server.store.ValueSink;
import dev.brine.server.store.eviction.Eviction;
import dev.brine.server.store.log.Header;
import dev.brine.server.store.log.Records;
import dev.brine.server.store.log.ShardItems;
import dev.brine.server.store.log.StoredItem;
import dev.brine.server.store.policy.Access;
import dev.brine.server.store.policy.Policy;
import dev.brine.server.store.policy.Sampler;
import dev.brine.server.store.reclaim.Reclaimer;
import dev.brine.server.store.shard.Shard;
import dev.brine.server.table.Guess;
import org.jspecify.annotations.Nullable;

/** One key of a thread's batch. It holds its shard's lock from {@link #open} to {@link #close}. */
final class ShardEntry extends StoredItem implements Entry {
  /** A refused page lowers the limit, which may take a second round of making room. */
  private static final int MAX_ROUNDS = 2;

  final Key key = new Key();
  private final Access access = new Access(key);
  private final PagePool pool;
  private final Sampler sampler;
  private final Reclaimer reclaimer;
  private Shard shard;
  private HashFunction function;
  private int routingHash;
  private int hash;
  private long guess;

  /** The shard's {@link ChangeCount} before the guess was made. */
  private long guessedAt;

  private boolean hadExpired;

  /**
   * A get that misses may leave an empty placeholder, as a lease, for a later write to fill. For
   * eviction that is one miss and one refill, and no use.
   */
  private boolean hasMissed;

  ShardEntry(PagePool pool, Records records, Reclaimer reclaimer, Sampler sampler, Shard anyShard) {
    super(records);
    this.pool = pool;
    this.sampler = sampler;
    this.reclaimer = reclaimer;
    this.shard = anyShard;
    this.function = anyShard.index.function();
  }

  void route(int routingHash, Shard shard, long nowMillis) {
    this.routingHash = routingHash;
    this.shard = shard;
    this.nowMillis = nowMillis;
  }

  /** Needs no lock. */
  void hashKey() {
    function = shard.index.function();
    hash = function.hash(key);
    guess = Guess.NONE;
  }

  /** Where the key's slot seems to be. Needs no lock. */
  long guessHome() {
    guessedAt = shard.changes.beforeReading();
    return shard.index.table().homeAddress(hash);
  }

  /** Where the item seems to be, or {@code NO_ITEM}. Needs no lock. */
  long guessAddress(long homeAddress) {
    guess = shard.index.table().guess(hash, homeAddress);
    return guessedAddress();
  }

  long guessedAddress() {
    return Guess.address(guess);
  }

  /** As {@link KeyIndex#peek}, for a reading that starts at this {@link ChangeCount}. */
  long peek(long changeCount) {
    return changeCount == guessedAt && guessedAddress() != NO_ITEM
        ? guessedAddress()
        : shard.index.peek(key, currentHash());
  }

  Shard shard() {
    return shard;
  }

  int hash() {
    return hash;
  }

  void open() {
    shard.lock(nowMillis);
    hasMissed = false;
    try {
      if (shard.index.isAlarmed()) {
        shard.index.advance(nowMillis);
      }
      find();
      hadExpired = exists() && shard.sweeper.isDead(address, header, nowMillis) && removeDead();
    } catch (RuntimeException | Error e) {
      throw shard.failAndUnlock(e);
    }
  }

  private void find() {
    pointAt(shard.index.find(key, currentHash(), guess));
  }

  /** A shard may draw a new function before the lock is taken, and whenever its index advances. */
  private int currentHash() {
    if (function != shard.index.function()) {
      hashKey();
    }
    return hash;
  }

  /** Tells whether the item had expired, rather than been flushed. */
  private boolean removeDead() {
    boolean expired = shard.sweeper.isExpired(address, header, nowMillis);
    shard.sweeper.removeDead(address, header, nowMillis);
    pointAt(NO_ITEM);
    return expired;
  }

  @Override
  public void close() {
    shard.unlock();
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
    markRead();
    if (!hasMissed) {
      publish(Access.Kind.HIT, this);
    }
  }

  void markRead() {
    long read = Eviction.afterRead(header, nowMillis);
    header = hasMissed ? Header.withUses(read, 0) : read;
    records.setHeader(address, header);
  }

  @Override
  public void recordMiss() {
    hasMissed = true;
    publish(Access.Kind.MISS, null);
  }

  /** Tells those who model the cache, if the key is in their sample. Needs no lock. */
  void publish(Access.Kind kind, @Nullable Item item) {
    if (sampler.samples(routingHash, item == null ? Sampler.UNKNOWN_BYTES : item.storedBytes())) {
      publishSampled(kind, item);
    }
  }

  private void publishSampled(Access.Kind kind, @Nullable Item item) {
    access.kind = kind;
    access.samplingHash = routingHash;
    access.fingerprint = hash ^ routingHash;
    access.storedBytes = item == null ? 0 : item.storedBytes();
    access.expiresAtMillis = item == null ? 0 : item.expiresAtMillis();
    access.nowMillis = nowMillis;
    sampler.publish(access);
  }

  /** The sink may run out of memory, and leave the store sound. */
  @Override
  public void readValue(ValueSink sink) {
    try {
      super.readValue(sink);
    } catch (RuntimeException e) {
      throw shard.fuse.blow(e);
    }
  }

  @Override
  public boolean put(byte[] value, int offset, int length, Attributes attributes) {
    try {
      long stamp = shard.stamps.next();
      long layout = Records.layoutFor(key.length(), length, attributes, stamp);
      if (exists()
          && (header & Header.LAYOUT) == layout
          && valueLength() == length
          && !isPinned()) {
        header = Eviction.afterUse(header);
        fill(value, offset, length, attributes, stamp);
        return true;
      }
      boolean allocated = allocate(layout, length, null);
      if (allocated) {
        fill(value, offset, length, attributes, stamp);
        shard.items.announce(address);
      }
      shard.index.afterWrite(nowMillis);
      return allocated;
    } catch (RuntimeException | Error e) {
      throw shard.fuse.blow(e);
    }
  }

  @Override
  public boolean put(Upload value, Attributes attributes) {
    try {
      long stamp = shard.stamps.next();
      long layout = Records.layoutFor(key.length(), value.size(), attributes, stamp);
      boolean allocated = allocate(layout, value.size(), ((PagedUpload) value).pages);
      if (allocated) {
        stamp(attributes, stamp, storedBytes());
        shard.items.announce(address);
      }
      shard.index.afterWrite(nowMillis);
      return allocated;
    } catch (RuntimeException | Error e) {
      throw shard.fuse.blow(e);
    }
  }

  /** Only the end of a large value lies in its record, so a new record is all that is written. */
  @Override
  public boolean tryAppend(byte[] tail, int offset, int length, Attributes attributes) {
    try {
      int pages = records.wholePages(address, header);
      if (pages == 0
          || valueLength() < pages * PAGE_BYTES
          || Records.wholePages(valueLength() + length) != pages
          || !makeRoom(1)
          || !exists()) {
        return false;
      }
      long stamp = shard.stamps.next();
      long layout = Records.layoutFor(key.length(), valueLength() + length, attributes, stamp);
      long target =
          shard.items.reshape(address, layout | (Eviction.afterUse(header) & Header.POLICY));
      if (target == NO_ITEM) {
        return false;
      }
      pointAt(target);
      records.appendToValue(address, header, tail, offset, length);
      stamp(attributes, stamp, length);
      shard.items.announce(address);
      return true;
    } catch (RuntimeException | Error e) {
      throw shard.fuse.blow(e);
    }
  }

  private void fill(byte[] value, int offset, int length, Attributes attributes, long stamp) {
    stamp(attributes, stamp, storedBytes());
    records.writeValue(address, header, value, offset, length);
  }

  private void stamp(Attributes attributes, long stamp, long writtenBytes) {
    long used = Header.withLastUse(header, nowMillis / 1000);
    header = shard.items.storage.setAttributes(address, used, stamp, attributes);
    shard.items.events.add(CacheStats.Figure.ITEMS_STORED, 1);
    shard.eviction.onWrite(writtenBytes, nowMillis);
    if (!hasMissed) {
      publish(Access.Kind.WRITE, this);
    }
  }

  private boolean isPinned() {
    return pinnableBytes() > 0
        && shard.items.storage.valuePages.isPinned(records.firstValuePage(address, header));
  }

  @Override
  public int pinnableBytes() {
    return Header.has(header, Header.HAS_PAGES) ? records.pagedBytes(address, header) : 0;
  }

  @Override
  public PinnedValue pin() {
    return shard.items.storage.valuePages.pin(
        records.firstValuePage(address, header), pinnableBytes());
  }

  @Override
  public void readRemainder(ValueSink sink) {
    records.readInline(address, header, sink);
  }

  /** Points this entry at a new record, in place of any old one. */
  private boolean allocate(long layout, int valueLength, @Nullable RunList filled) {
    int valuePages = filled == null ? Records.wholePages(valueLength) : 0;
    ShardItems items = shard.items;
    if (!exists()
        && !reclaimer.makeRoomForKey(
            shard, Records.storedBytesFor(layout, valueLength), nowMillis)) {
      return false;
    }
    for (int round = 0; ; round++) {
      double fullness = reclaimer.fullness();
      long policyBits =
          exists()
              ? (valueLength() == 0 ? header : Eviction.afterUse(header)) & Header.POLICY
              : Policy.entersWindow(fullness) ? Header.IN_WINDOW : 0;
      int needed = items.storage.pagesFor(layout | policyBits) + valuePages;
      int givenBack = PagedArray.pagesFor(pinnableBytes());
      if (round > 0
          || pool.freePages() + givenBack >= needed
          || (filled != null && givenBack > 0)) {
        if (!exists()) {
          shard.eviction.onArrival(currentHash(), fullness, nowMillis);
        }
        long allocated =
            items.allocate(key, currentHash(), layout | policyBits, valueLength, filled, address);
        if (allocated != NO_ITEM) {
          pointAt(allocated);
          return true;
        }
      }
      if (round == MAX_ROUNDS || !makeRoom(valuePages + 1)) {
        return false;
      }
    }
  }

  private boolean makeRoom(int pages) {
    boolean madeRoom = reclaimer.makeRoom(shard, pages, nowMillis);
    // That may have moved or evicted the item.
    find();
    return madeRoom;
  }

  @Override
  public boolean update(Attributes attributes) {
    try {
      long missing = Records.shapeFor(attributes, records.stamp(address)) & ~header;
      if (missing != 0 && (!makeRoom(1) || !exists())) {
        return !exists();
      }
      long stamp =
          attributes.cas == Attributes.FRESH_CAS ? shard.stamps.next() : records.stamp(address);
      long target = missing == 0 ? address : shard.items.reshape(address, header | missing);
      if (target == NO_ITEM) {
        return false;
      }
      pointAt(target);
      header = shard.items.storage.setAttributes(address, header, stamp, attributes);
      if (missing != 0) {
        shard.items.announce(address);
      }
      if (attributes.cas == Attributes.FRESH_CAS) {
        // A new stamp makes the item fresh. With a use too, it does not wait at its log's front.
        header = Eviction.afterUse(header);
        records.setHeader(address, header);
        shard.eviction.onWrite(Header.recordBytes(header), nowMillis);
      }
      publish(Access.Kind.TOUCH, this);
      return true;
    } catch (RuntimeException | Error e) {
      throw shard.fuse.blow(e);
    }
  }

  @Override
  public void remove() {
    try {
      if (exists()) {
        shard.items.remove(key, currentHash(), address);
        pointAt(NO_ITEM);
        shard.eviction.onRemoval(nowMillis);
      }
      publish(Access.Kind.DELETE, null);
    } catch (RuntimeException | Error e) {
      throw shard.fuse.blow(e);
    }
  }
}
