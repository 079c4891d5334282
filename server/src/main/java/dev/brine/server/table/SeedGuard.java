package dev.brine.server.table;

import dev.brine.server.hash.HashFamily;
import dev.brine.server.hash.HashFunction;
import java.util.concurrent.TimeUnit;
import java.util.random.RandomGenerator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides when a table's probes are too long to be bad luck, and what to hash with next.
 *
 * <p>The first alarm gets a fresh seed. A second one soon after means that someone can learn seeds
 * of this family, and gets SipHash for good. From then on there is at most one reseed per quiet
 * period, so nobody can keep a shard rehashing.
 */
final class SeedGuard {
  static final long QUIET_PERIOD_MILLIS = TimeUnit.MINUTES.toMillis(10);

  private static final Logger LOG = LoggerFactory.getLogger(SeedGuard.class);

  /** No table finds this many probes remarkable. */
  private static final int ALWAYS_ORDINARY_PROBES = 16;

  private final RandomGenerator random;
  private HashFamily family;
  private int judgedProbes = ALWAYS_ORDINARY_PROBES;
  private long quietFromMillis = Long.MIN_VALUE;
  private long reseeds;

  SeedGuard(HashFamily family, RandomGenerator random) {
    this.family = family;
    this.random = random;
  }

  HashFunction draw() {
    return family.draw(random);
  }

  /** Cheap enough to ask after every lookup. */
  boolean hasNewRecord(Table table) {
    return table.longestProbe() > judgedProbes;
  }

  /** Judges the table's longest probe. If true, the caller moves to a newly drawn function. */
  boolean demandsReseed(Table table, long nowMillis) {
    if (!hasNewRecord(table)) {
      return false;
    }
    int probes = table.longestProbe();
    if (probes <= table.probesBeyondChance()) {
      judgedProbes = probes;
      return false;
    }
    if (nowMillis < quietFromMillis) {
      if (family == HashFamily.SIPHASH) {
        table.resetLongestProbe();
        return false;
      }
      family = HashFamily.SIPHASH;
    }
    quietFromMillis = nowMillis + QUIET_PERIOD_MILLIS;
    reseeds++;
    LOG.warn(
        "A shard's probes are longer than chance allows. It is moving to a new {} seed.", family);
    return true;
  }

  void onNewTable() {
    judgedProbes = ALWAYS_ORDINARY_PROBES;
  }

  HashFamily family() {
    return family;
  }

  long reseeds() {
    return reseeds;
  }
}
