package dev.brine.loadtest.workload;

import java.util.SplittableRandom;
import java.util.function.IntSupplier;
import org.apache.commons.math3.distribution.ZipfDistribution;
import org.apache.commons.math3.random.AbstractRandomGenerator;

/**
 * How often each key is asked for.
 *
 * @param zipfExponent key number k is chosen in proportion to 1 / (k + 1)^exponent
 */
public record Popularity(double zipfExponent) {
  public static final Popularity UNIFORM = new Popularity(0);

  /** Draws key numbers from zero up to, but not including, {@code keys}. For one thread. */
  public IntSupplier sampler(int keys, SplittableRandom random) {
    if (zipfExponent == 0) {
      return () -> random.nextInt(keys);
    }
    ZipfDistribution zipf = new ZipfDistribution(new Adapter(random), keys, zipfExponent);
    return () -> zipf.sample() - 1;
  }

  @Override
  public String toString() {
    return zipfExponent == 0 ? "uniform" : "Zipf " + zipfExponent;
  }

  private static final class Adapter extends AbstractRandomGenerator {
    private SplittableRandom random;

    Adapter(SplittableRandom random) {
      this.random = random;
    }

    @Override
    public void setSeed(long seed) {
      random = new SplittableRandom(seed);
    }

    @Override
    public double nextDouble() {
      return random.nextDouble();
    }
  }
}
