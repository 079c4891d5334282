package dev.brine.server.store.listing;

import dev.brine.server.store.Clock;
import dev.brine.server.store.Walk;
import dev.brine.server.store.log.LogWalk;
import dev.brine.server.store.shard.Shard;
import org.jspecify.annotations.Nullable;

/** A {@link Walk} through the logs of one shard after another. */
public final class ShardWalk implements Walk {
  private static final int PAGES_PER_STEP = 8;

  private final Shard[] shards;
  private final Clock clock;
  private final boolean exhaustive;
  private int shardNumber;
  private @Nullable LogWalk logs;

  /** As {@link LogWalk}. */
  public ShardWalk(Shard[] shards, Clock clock, boolean exhaustive) {
    this.exhaustive = exhaustive;
    this.shards = shards;
    this.clock = clock;
  }

  @Override
  public boolean step(Visitor visitor) {
    if (shardNumber == shards.length) {
      return false;
    }
    Shard shard = shards[shardNumber];
    long now = clock.millis();
    shard.whileLocked(now, () -> step(shard, new LiveItems(shard, visitor, now)));
    return shardNumber < shards.length;
  }

  private void step(Shard shard, LiveItems live) {
    if (logs == null) {
      logs = new LogWalk(shard.items.storage, exhaustive);
    }
    if (!logs.step(PAGES_PER_STEP, live::show)) {
      logs = null;
      shardNumber++;
    }
  }

  @Override
  public void close() {
    LogWalk unfinished = logs;
    if (unfinished != null) {
      shards[shardNumber].whileLocked(clock.millis(), unfinished::abandon);
      logs = null;
    }
    shardNumber = shards.length;
  }
}
