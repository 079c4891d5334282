package dev.brine.server.store;

/** A view of one stored item. Valid only until its entry is closed or its visit returns. */
public interface Item {
  /** Marks: read since it was stored. */
  int FETCHED = 1;

  /** Marks: invalidated, but still served while someone recomputes it. */
  int STALE = 2;

  /** Marks: a client has been told to recompute it. */
  int WIN_SENT = 4;

  int valueLength();

  void readValue(ValueSink sink);

  int flags();

  long cas();

  long expiresAtMillis();

  int marks();

  long idleSeconds();

  /** The memory that the item takes, with its key and header. */
  long storedBytes();
}
