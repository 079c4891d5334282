package dev.brine.server.store.policy;

/** What {@link EvictionRule} needs to know of the item at the front of a queue. It is reused. */
public final class Candidate {
  public boolean inWindow;

  /** Its hits and overwrites since it was last judged, up to three. */
  public int uses;

  /** The rule replaces it with the age to store. */
  public Age age = Age.NEW;

  /** How often its key has been written anew or found in use, lately. */
  public int count;

  /** How many caches were written while it lay in the main queue this time. */
  public int waitedCaches;

  /** By what share of the cache the window is over its size, since the main queue has room. */
  public double windowExcess;

  public long weight;

  /** Its share of the cache. */
  public double share;
}
