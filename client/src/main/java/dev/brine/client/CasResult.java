package dev.brine.client;

/** How a compare-and-swap ended. */
public enum CasResult {
  /** The item was unchanged, and now holds the new value. */
  STORED,
  /** The item has changed since it was read. Nothing was stored. */
  CHANGED,
  /** The item is gone. Nothing was stored. */
  MISSING
}
