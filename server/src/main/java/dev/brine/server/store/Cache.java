package dev.brine.server.store;

import dev.brine.server.hash.Key;
import dev.brine.server.table.IndexStats;
import java.util.List;

/** All that the commands know of a storage engine. Thread-safe. Times are {@link Clock#millis}. */
public interface Cache {
  /** The expiry time of an item that has none. */
  long NEVER = Long.MAX_VALUE;

  /** A way to the items, for one thread. */
  Accessor newAccessor();

  /** Takes no memory yet. The length is a hint. */
  Upload newUpload(int expectedLength);

  /** Drops every item at the given time. This cancels an earlier flush that is not yet due. */
  void flushAt(long millis);

  /**
   * Drops the items now under a prefix. False if too many prefixes await their sweep. Then it has
   * taken a step of that sweep instead, and is to be called again.
   */
  boolean flushPrefix(Key prefix);

  /**
   * A walk that ends however slowly it is stepped. An item that moves meanwhile may be visited
   * again, or missed if writers far outrun the walk.
   */
  Walk walk(Walk.Visitor visitor);

  /**
   * Visits at least the first {@code limit} of the range's keys that exist throughout, and ends
   * however slowly it is stepped. To that end, writers may call the visitor between the steps,
   * though never two at once.
   */
  Walk walk(KeyRange range, int limit, Walk.Visitor visitor);

  /** Cheap, unlike {@link #stats}. */
  long limitBytes();

  /** Changes the memory limit. False if the engine cannot work within it. */
  boolean setLimitBytes(long bytes);

  CacheStats stats();

  /** Zeroes those figures in {@link #stats} that count events. */
  void resetStats();

  /** One element per shard. */
  List<IndexStats> indexStats();
}
