package dev.brine.loadtest.report;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** A scale whose ends are round numbers that enclose some values. */
record Axis(List<Double> ticks, boolean logarithmic) {
  static Axis around(double[] values, boolean logarithmic) {
    double[] usable =
        Arrays.stream(values).filter(v -> Double.isFinite(v) && (v > 0 || !logarithmic)).toArray();
    double low = Arrays.stream(usable).min().orElse(1);
    double high = Arrays.stream(usable).max().orElse(1);
    return new Axis(logarithmic ? decades(low, high) : evenSteps(low, high), logarithmic);
  }

  private static List<Double> decades(double low, double high) {
    int first = (int) Math.floor(Math.log10(low));
    int last = Math.max(first + 1, (int) Math.ceil(Math.log10(high)));
    return IntStream.rangeClosed(first, last).mapToObj(power -> Math.pow(10, power)).toList();
  }

  private static List<Double> evenSteps(double low, double high) {
    double rough = (high > low ? high - low : 1) / 8;
    double power = Math.pow(10, Math.floor(Math.log10(rough)));
    double step =
        DoubleStream.of(1, 2, 5)
            .map(m -> m * power)
            .filter(s -> s >= rough)
            .min()
            .orElse(10 * power);
    int first = (int) Math.floor(low / step + 1e-9);
    int last = Math.max(first + 1, (int) Math.ceil(high / step - 1e-9));
    return IntStream.rangeClosed(first, last).mapToObj(count -> count * step).toList();
  }

  /** Where a value lies, from 0 at the first tick to 1 at the last. */
  double fraction(double value) {
    double first = scaled(ticks.get(0));
    double fraction = (scaled(value) - first) / (scaled(ticks.get(ticks.size() - 1)) - first);
    return fraction > 0 ? Math.min(1, fraction) : 0;
  }

  private double scaled(double value) {
    return logarithmic ? Math.log(value) : value;
  }

  static String label(double tick) {
    BigDecimal rounded = new BigDecimal(tick, new MathContext(6)).stripTrailingZeros();
    return Cell.format(tick, Math.max(0, rounded.scale()));
  }
}
