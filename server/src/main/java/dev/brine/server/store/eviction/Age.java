package dev.brine.server.store.eviction;

import dev.brine.server.hash.HashFunction;

/**
 * How long an item had gone unused when it was last judged, in rounds of its log. It fits in three
 * bits, as the later ages are reached by chance and each lasts twice as long as the one before.
 */
public enum Age {
  /** It has not been round the main log, nor used in the window. */
  NEW,
  USED,
  IDLE_1,
  IDLE_2,
  IDLE_4,
  IDLE_8,
  IDLE_LONGER;

  private static final Age[] ALL = values();

  public static Age of(int number) {
    return ALL[number];
  }

  @SuppressWarnings("EnumOrdinal") // It is held only in memory.
  public int number() {
    return ordinal();
  }

  /** For an item that was not used. Any number that differs between verdicts will do as a seed. */
  public Age afterIdleRound(boolean inWindow, int seed) {
    return switch (this) {
      // The first idle age is kept for items that have proved themselves.
      case NEW -> inWindow ? NEW : IDLE_2;
      case USED -> IDLE_1;
      case IDLE_1 -> IDLE_2;
      case IDLE_2 -> IDLE_4;
      case IDLE_4 -> HashFunction.mix(seed) % 2 == 0 ? IDLE_8 : this;
      case IDLE_8 -> HashFunction.mix(seed) % 4 == 0 ? IDLE_LONGER : this;
      case IDLE_LONGER -> this;
    };
  }
}
