package dev.brine.server.store.listing;

import dev.brine.server.store.Walk;
import dev.brine.server.store.shard.Shard;
import java.util.stream.Stream;

/** Shows about so many live items, each with the same chance, and holds no lock for long. */
public final class FairSample {
  private static final int SLOTS_PER_STEP = 512;

  private FairSample() {}

  /** Returns that chance, which is 1 for a small cache. */
  public static double take(Shard[] shards, int items, long nowMillis, Walk.Visitor visitor) {
    double slots = Stream.of(shards).mapToLong(shard -> shard.index.table().slots()).sum();
    double present = Stream.of(shards).mapToLong(Shard::itemCount).sum();
    // Tables that have outlived their items are not searched without end.
    double share = Math.min(1, items / Math.max(present, slots / 64));
    for (Shard shard : shards) {
      LiveItems live = new LiveItems(shard, visitor);
      live.setTime(nowMillis);
      int steps = (int) (share * shard.index.table().slots() / SLOTS_PER_STEP) + 1;
      for (int step = 0; step < steps; step++) {
        double from = share * step / steps;
        double to = share * (step + 1) / steps;
        shard.whileLocked(nowMillis, () -> shard.index.sample(from, to, live::show));
      }
    }
    return share;
  }
}
