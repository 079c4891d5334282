package dev.brine.loadtest.report;

import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.DoubleBinaryOperator;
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

  /**
   * Without the outermost fifth of the samples at each end, which a stall of the machine may have
   * made.
   */
  public Figure likely() {
    List<Double> sorted = samples.stream().sorted().toList();
    return new Figure(sorted.subList(sorted.size() / 5, sorted.size() - sorted.size() / 5));
  }

  /** Divides round by round, which cancels the noise that two neighbouring turns share. */
  public Figure over(Figure divisor) {
    return paired(divisor, (own, other) -> own / other);
  }

  public Figure minus(Figure other) {
    return paired(other, (own, theirs) -> own - theirs);
  }

  /** A figure with one sample has it in every round. */
  private Figure paired(Figure other, DoubleBinaryOperator operation) {
    return of(
        IntStream.range(0, Math.max(samples.size(), other.samples.size()))
            .mapToDouble(
                round ->
                    operation.applyAsDouble(
                        samples.get(round % samples.size()),
                        other.samples.get(round % other.samples.size())))
            .toArray());
  }
}
