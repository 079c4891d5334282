package dev.brine.loadtest.compare;

import java.time.Duration;

/**
 * How long and how large the experiments are.
 *
 * @param warmUp what every server gets before each load
 * @param longestWarmUp the most that a JVM gets, if it is still compiling
 * @param memoryMib the limit under which memory per item is measured
 * @param residentMib the size of each whole process when hit ratios are compared
 * @param preparesJvms whether each in-process benchmark gets a fresh JVM, and Brine its own warm-up
 *     at each start
 */
public record Effort(
    int rounds,
    Duration round,
    Duration warmUp,
    Duration longestWarmUp,
    int keys,
    int collidingKeys,
    int memoryMib,
    int residentMib,
    int hitRatioValueBytes,
    int traceRequests,
    boolean preparesJvms) {

  public static final Effort FULL =
      new Effort(
          3,
          Duration.ofMillis(750),
          Duration.ofMillis(500),
          Duration.ofSeconds(8),
          1_000_000,
          20_000,
          256,
          256,
          1000,
          1_000_000,
          true);

  public static final Effort QUICK =
      new Effort(
          2,
          Duration.ofMillis(150),
          Duration.ofMillis(150),
          Duration.ofMillis(450),
          100_000,
          4_000,
          32,
          160,
          8_000,
          100_000,
          false);

  public Effort adjusted(int otherRounds, Duration otherRound, int otherKeys) {
    return new Effort(
        otherRounds,
        otherRound,
        warmUp,
        longestWarmUp,
        otherKeys,
        collidingKeys,
        memoryMib,
        residentMib,
        hitRatioValueBytes,
        traceRequests,
        preparesJvms);
  }
}
