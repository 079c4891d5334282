package dev.brine.loadtest.report;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** The repeated measurements of one quantity. There is at least one. */
public record Figure(List<Double> samples) {
  public Figure {
    samples = List.copyOf(samples);
    if (samples.isEmpty()) {
      throw new IllegalArgumentException("A figure needs a sample.");
    }
  }

  public static Figure of(double... samples) {
    return new Figure(Arrays.stream(samples).boxed().toList());
  }

  public static <T> Figure of(List<T> rounds, ToDoubleFunction<T> quantity) {
    return of(rounds.stream().mapToDouble(quantity).toArray());
  }

  public double median() {
    List<Double> sorted = samples.stream().sorted().toList();
    return (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2;
  }

  public double min() {
    return Collections.min(samples);
  }

  public double max() {
    return Collections.max(samples);
  }

  /** Divides round by round, which cancels the noise that two neighbouring turns share. */
  public Figure over(Figure divisor) {
    return of(
        IntStream.range(0, Math.min(samples.size(), divisor.samples.size()))
            .mapToDouble(round -> samples.get(round) / divisor.samples.get(round))
            .toArray());
  }
}
