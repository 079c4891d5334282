package dev.brine.server.store.reclaim;

import dev.brine.server.store.log.ItemStorage;
import dev.brine.server.store.policy.Policy;
import dev.brine.server.store.shard.Shard;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Finds the shard for a step of work, from hints that need no lock. It looks at a few shards
 * however many there are, so a write's cost does not grow with their number.
 */
final class ShardChoice {
  private static final int LOOKS = 16;

  /**
   * Among few items, a sample would miss those that are due. They are large then, and pay for more
   * looks.
   */
  private static final int ITEM_BYTES_PER_LOOK = 256;

  /** Cleaning a page that is three sixteenths dead copies about four bytes per byte won. */
  private static final int WORTHWHILE_DIRT = 3;

  /** Where the alternative is a refusal, any dirt is worth cleaning. */
  final int worthwhileDirt;

  private final Shard[] shards;
  private final Policy policy;
  private final boolean evicts;

  /**
   * Ages are equal after a restart, and while nothing arrives. Shards then take turns. A lost
   * update is harmless.
   */
  private int firstAmongEquals;

  ShardChoice(Shard[] shards, Policy policy, boolean evicts) {
    this.shards = shards;
    this.policy = policy;
    this.evicts = evicts;
    this.worthwhileDirt = evicts ? WORTHWHILE_DIRT : 1;
  }

  /** An impatient writer passes over the shards that others have locked. */
  @Nullable Shard find(Work work, @Nullable Shard own, boolean impatient, long nowMillis) {
    if (work.evicts() && work != Work.JUDGE_ABANDONED) {
      int looks = looksForEviction();
      Shard oldest = oldest(own, impatient, looks);
      return oldest == null && looks < shards.length
          ? oldest(own, impatient, shards.length)
          : oldest;
    } else if (own != null && offers(own, work, nowMillis)) {
      return own;
    }
    // Without eviction to fall back on, no shard may be overlooked.
    int looks = evicts ? Math.min(LOOKS, shards.length) : shards.length;
    for (int i = 0, at = start(looks); i < looks; i++, at = after(at)) {
      if (offers(shards[at], work, nowMillis) && !(impatient && shards[at].isLocked())) {
        return shards[at];
      }
    }
    return null;
  }

  private int looksForEviction() {
    if (shards.length <= LOOKS) {
      return shards.length;
    }
    ItemStorage sample = shards[start(0)].items.storage;
    int items = sample.items();
    long earned = items == 0 ? shards.length : sample.liveBytes() / items / ITEM_BYTES_PER_LOOK;
    return (int) Math.min(shards.length, Math.max(LOOKS, earned));
  }

  private int start(int looks) {
    return looks == shards.length ? 0 : ThreadLocalRandom.current().nextInt(shards.length);
  }

  private int after(int at) {
    return at + 1 == shards.length ? 0 : at + 1;
  }

  boolean offers(Shard shard, Work work, long nowMillis) {
    return switch (work) {
      case CLEAN_WASTE -> shard.cleaner.isWasteful();
      case CLEAN -> shard.cleaner.hasDirt(worthwhileDirt);
      case SWEEP ->
          shard.sweeper.hasUrgentWork(nowMillis)
              || shard.isFlushDue(nowMillis)
              || (!evicts && shard.sweeper.pendingPrefixes() > 0);
      case JUDGE_ABANDONED -> Policy.isAbandoned(shard.eviction.mainAge(policy.now()));
      case JUDGE, EVICT_AT_RANDOM, EVICT_FRESH -> shard.itemCount() > 0;
    };
  }

  /** The shard whose item would be next if all windows were one log, and all main logs another. */
  private @Nullable Shard oldest(@Nullable Shard own, boolean impatient, int looks) {
    int now = policy.now();
    Shard ofWindows = null;
    Shard ofMains = null;
    long windowAge = Policy.NO_AGE;
    long mainAge = Policy.NO_AGE;
    int first = start(looks);
    if (looks == shards.length) {
      first = after(firstAmongEquals);
      firstAmongEquals = first;
    }
    for (int i = 0, at = first; i < looks; i++, at = after(at)) {
      Shard shard = shards[at];
      if (impatient && shard != own && shard.isLocked()) {
        continue;
      }
      if (shard.eviction.windowAge(now) > windowAge) {
        ofWindows = shard;
        windowAge = shard.eviction.windowAge(now);
      }
      if (shard.eviction.mainAge(now) > mainAge) {
        ofMains = shard;
        mainAge = shard.eviction.mainAge(now);
      }
    }
    // A sample with no main log says nothing of the other shards'.
    boolean sawTooLittle = ofMains == null && looks < shards.length;
    return policy.prefersWindow(windowAge, sawTooLittle ? 0 : mainAge) ? ofWindows : ofMains;
  }
}
