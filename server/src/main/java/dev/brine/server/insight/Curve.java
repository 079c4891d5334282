package dev.brine.server.insight;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/**
 * The hit ratio that the recent traffic would get at several sizes, and what that rests on.
 *
 * @param points in rising order of size, and empty unless the status is {@code OK}
 * @param samplingRate the share of the keys that is watched
 */
record Curve(
    Status status,
    List<Point> points,
    long gets,
    long sampledGets,
    int sampledKeys,
    double samplingRate,
    long memoryBytes) {
  /** More memory is worth its price for so many more hits in a hundred, or a fifth fewer misses. */
  private static final double WORTHWHILE_GAIN = 0.02;

  private static final double WORTHWHILE_SHARE_OF_MISSES = 0.2;
  private static final double NEGLIGIBLE = 0.005;

  enum Status {
    OK,
    TOO_LITTLE_TRAFFIC,
    OFF;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** The factor is of the present size. */
  record Point(double factor, long bytes, double hitRatio) {
    String mebibytes() {
      return BigDecimal.valueOf(bytes / 0x1p20)
          .setScale(2, RoundingMode.HALF_UP)
          .stripTrailingZeros()
          .toPlainString();
    }
  }

  Map<String, Object> rows() {
    Map<String, Object> rows = new LinkedHashMap<>();
    points.forEach(
        point -> rows.put(point.mebibytes(), String.format(Locale.ROOT, "%.4f", point.hitRatio)));
    rows.put("status", status);
    rows.put("gets", gets);
    rows.put("sampled_gets", sampledGets);
    rows.put("sampled_keys", sampledKeys);
    rows.put(
        "sampling_rate", BigDecimal.valueOf(samplingRate).stripTrailingZeros().toPlainString());
    rows.put("memory_bytes", memoryBytes);
    return rows;
  }

  String advice() {
    if (status != Status.OK) {
      return status == Status.OFF
          ? "Sizing is off."
          : "There have been too few gets lately to tell what size the cache should be.";
    }
    Point now = points.get(Sizing.FACTORS.indexOf(1.0));
    double wanted =
        Math.max(
            NEGLIGIBLE, Math.min(WORTHWHILE_GAIN, WORTHWHILE_SHARE_OF_MISSES * (1 - now.hitRatio)));
    return firstWith(now.hitRatio + wanted)
        .map(
            larger ->
                "With %s MiB, the hit ratio would rise from %s to about %s."
                    .formatted(larger.mebibytes(), percent(now), percent(larger)))
        .or(
            () ->
                firstWith(now.hitRatio - NEGLIGIBLE)
                    .filter(point -> point.factor < 1)
                    .map(
                        smaller ->
                            "%s MiB would do: the hit ratio would stay at about %s."
                                .formatted(smaller.mebibytes(), percent(smaller))))
        .orElse(
            "The size is about right: more memory would add few hits, and less would lose some.");
  }

  private Optional<Point> firstWith(double hitRatio) {
    return points.stream().filter(point -> point.hitRatio >= hitRatio).findFirst();
  }

  private static String percent(Point point) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * point.hitRatio);
  }
}
