package dev.brine.server.store.listing;

import static java.util.Objects.requireNonNull;

import dev.brine.server.hash.Key;
import dev.brine.server.store.Clock;
import dev.brine.server.store.KeyRange;
import dev.brine.server.store.Walk;
import dev.brine.server.store.shard.Shard;
import org.jspecify.annotations.Nullable;

/** A {@link Walk} over the first keys of a range in each shard's {@link OrderedIndex}. */
public final class OrderedWalk implements Walk {
  /** Bounds a step, even among many dead items. */
  private static final int KEYS_PER_STEP = 256;

  private final Shard[] shards;
  private final Clock clock;
  private final KeyRange range;
  private final int limit;
  private final Visitor visitor;

  private int shardNumber;
  private int found;
  private int seenInStep;
  private @Nullable Key resumeAfter;

  public OrderedWalk(Shard[] shards, Clock clock, KeyRange range, int limit, Visitor visitor) {
    this.visitor = visitor;
    this.shards = shards;
    this.clock = clock;
    this.range = range;
    this.limit = limit;
  }

  @Override
  public boolean step() {
    if (shardNumber < shards.length) {
      Shard shard = shards[shardNumber];
      long now = clock.millis();
      LiveItems live = new LiveItems(shard, visitor);
      live.setTime(now);
      shard.whileLocked(now, () -> ascend(shard, live));
      if (resumeAfter == null) {
        shardNumber++;
        found = 0;
      }
    }
    return shardNumber < shards.length;
  }

  private void ascend(Shard shard, LiveItems live) {
    Key after = resumeAfter != null ? resumeAfter : range.after();
    boolean fromPrefix = range.prefix().compare(after) > 0;
    resumeAfter = null;
    seenInStep = 0;
    requireNonNull(shard.items.ordered)
        .ascend(
            fromPrefix ? range.prefix() : after,
            fromPrefix,
            address -> {
              if (!shard.items.keyOf(address).startsWith(range.prefix())
                  || (live.show(address) && ++found == limit)) {
                return false;
              } else if (++seenInStep == KEYS_PER_STEP) {
                resumeAfter = shard.items.keyOf(address).copy();
              }
              return resumeAfter == null;
            });
  }

  @Override
  public void close() {
    shardNumber = shards.length;
  }
}
