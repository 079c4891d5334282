package dev.brine.server.store.policy;

import dev.brine.server.hash.HashFunction;

/**
 * How many rounds of the main queue an item has gone unused. It fits in three bits, because the
 * later ages are reached by chance and each lasts twice as long as the one before (Morris, 1978).
 */
public enum Age {
  /** It has not been round the main queue, nor used in the window. */
  NEW,
  USED,
  IDLE_1,
  IDLE_2,
  IDLE_4,
  IDLE_8,
  IDLE_16,
  /** An item that reaches this age is evicted, so it is never stored. */
  ABANDONED;

  private static final Age[] ALL = values();

  public static Age of(int number) {
    return ALL[number];
  }

  @SuppressWarnings("EnumOrdinal") // It is held only in memory.
  public int number() {
    return ordinal();
  }

  /** Any number that differs between verdicts will do as a seed. */
  Age afterIdleRound(int seed) {
    return switch (this) {
      // The first idle age is kept for items that have proved themselves.
      case NEW, IDLE_1 -> IDLE_2;
      case USED -> IDLE_1;
      case IDLE_2 -> IDLE_4;
      case IDLE_4 -> HashFunction.mix(seed) % 2 == 0 ? IDLE_8 : this;
      case IDLE_8 -> HashFunction.mix(seed) % 4 == 0 ? IDLE_16 : this;
      case IDLE_16, ABANDONED -> HashFunction.mix(seed) % 8 == 0 ? ABANDONED : this;
    };
  }
}
