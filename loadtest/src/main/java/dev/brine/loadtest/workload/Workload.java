package dev.brine.loadtest.workload;

/**
 * What is asked of a server, apart from how fast and over how many connections.
 *
 * @param keysPerGet more than one makes each get a multi-get
 * @param ttlSeconds zero is no expiry
 * @param setsOnMiss whether a miss is followed by a set, as an application would do
 */
public record Workload(
    Keys keys,
    int keyCount,
    Popularity popularity,
    Mix mix,
    int keysPerGet,
    Values values,
    Range ttlSeconds,
    boolean setsOnMiss) {

  /** Single gets and sets, nine to one, of evenly chosen ordinary keys. */
  public static Workload of(int keyCount, int valueBytes) {
    return new Workload(
        NumberedKeys.INSTANCE,
        keyCount,
        Popularity.UNIFORM,
        Mix.MOSTLY_READS,
        1,
        new Values(Range.exactly(valueBytes)),
        Range.exactly(0),
        false);
  }

  public Workload with(Mix other) {
    return new Workload(
        keys, keyCount, popularity, other, keysPerGet, values, ttlSeconds, setsOnMiss);
  }

  public Workload with(Values other) {
    return new Workload(keys, keyCount, popularity, mix, keysPerGet, other, ttlSeconds, setsOnMiss);
  }

  public Workload with(KeyKind kind) {
    return new Workload(
        kind.create(keyCount),
        keyCount,
        popularity,
        mix,
        keysPerGet,
        values,
        ttlSeconds,
        setsOnMiss);
  }

  /** Nothing but multi-gets. */
  public Workload readingBy(int width) {
    return new Workload(
        keys, keyCount, popularity, Mix.READS, width, values, ttlSeconds, setsOnMiss);
  }

  public Workload settingOnMiss(Popularity skew) {
    return new Workload(keys, keyCount, skew, mix, keysPerGet, values, ttlSeconds, true);
  }
}
