package dev.brine.server.store;

import com.google.errorprone.annotations.CanIgnoreReturnValue;

/** What an item has besides its key and value. Mutable, so that one instance serves a thread. */
public final class Attributes {
  /** As a cas value: have the cache choose a new one. */
  public static final long FRESH_CAS = 0;

  public int flags;
  public long expiresAtMillis = Cache.NEVER;
  public long cas;
  public int marks;

  @CanIgnoreReturnValue
  public Attributes ofNewItem(int flags, long expiresAtMillis) {
    this.flags = flags;
    this.expiresAtMillis = expiresAtMillis;
    this.cas = FRESH_CAS;
    this.marks = 0;
    return this;
  }

  @CanIgnoreReturnValue
  public Attributes copyOf(Item item) {
    flags = item.flags();
    expiresAtMillis = item.expiresAtMillis();
    cas = item.cas();
    marks = item.marks();
    return this;
  }
}
