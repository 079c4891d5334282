package dev.brine.server.store.listing;

import dev.brine.server.store.Clock;
import dev.brine.server.store.Walk;
import dev.brine.server.store.log.LogWalk;
import dev.brine.server.store.shard.Shard;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A {@link Walk} through the logs of one shard after another. */
public final class ShardWalk implements Walk {
  private static final int PAGES_PER_STEP = 8;

  private final Shard[] shards;
  private final Clock clock;
  private final Visitor visitor;
  private final boolean followsMoves;
  private int shardNumber;
  private @Nullable Pass pass;

  /** A walk that follows moves misses nothing: writers show it what they put beyond its reach. */
  public ShardWalk(Shard[] shards, Clock clock, Visitor visitor, boolean followsMoves) {
    this.shards = shards;
    this.clock = clock;
    this.visitor = visitor;
    this.followsMoves = followsMoves;
  }

  @Override
  public boolean step() {
    if (shardNumber < shards.length) {
      Shard shard = shards[shardNumber];
      long now = clock.millis();
      shard.whileLocked(now, () -> step(shard, now));
    }
    return shardNumber < shards.length;
  }

  private void step(Shard shard, long nowMillis) {
    if (pass == null) {
      pass = new Pass(shard, new LiveItems(shard, visitor));
    }
    pass.live.setTime(nowMillis);
    if (!pass.logs.step(PAGES_PER_STEP, pass)) {
      pass.end();
      pass = null;
      shardNumber++;
    }
  }

  @Override
  public void close() {
    Pass unfinished = pass;
    pass = null;
    shardNumber = shards.length;
    if (unfinished != null && !unfinished.shard.fuse.isBlown()) {
      unfinished.shard.whileLocked(clock.millis(), unfinished::end);
    }
  }

  /** The part of the walk that is in one shard. */
  private final class Pass implements LongConsumer {
    final Shard shard;
    final LiveItems live;
    final LogWalk logs;

    Pass(Shard shard, LiveItems live) {
      this.shard = shard;
      this.live = live;
      this.logs = new LogWalk(shard.items.storage);
      if (followsMoves) {
        shard.items.followers.add(this);
      }
    }

    @Override
    public void accept(long address) {
      live.show(address);
    }

    void end() {
      logs.abandon();
      shard.items.followers.remove(this);
    }
  }
}
