package dev.brine.server.store.log;

import static dev.brine.server.table.Table.NO_ITEM;

import dev.brine.server.store.Item;
import dev.brine.server.store.ValueSink;

/** An {@link Item} that reads from a record. One instance is pointed at many records in turn. */
public class StoredItem implements Item {
  public final Records records;
  public long address;
  public long header;
  public long nowMillis;

  public StoredItem(Records records) {
    this.records = records;
  }

  public final void pointAt(long address) {
    this.address = address;
    this.header = address == NO_ITEM ? 0 : records.header(address);
  }

  @Override
  public final int valueLength() {
    return records.valueLength(address, header);
  }

  @Override
  public void readValue(ValueSink sink) {
    records.readValue(address, header, sink);
  }

  @Override
  public final int flags() {
    return records.flags(address, header);
  }

  @Override
  public final long cas() {
    return records.cas(address, header);
  }

  @Override
  public final long expiresAtMillis() {
    return records.expiresAtMillis(address, header);
  }

  @Override
  public final int marks() {
    return Header.marks(header);
  }

  @Override
  public final long idleSeconds() {
    return Header.idleSeconds(header, nowMillis / 1000);
  }

  @Override
  public final long storedBytes() {
    return records.storedBytes(address, header);
  }
}
