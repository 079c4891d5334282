package dev.brine.loadtest.replay;

import java.util.Arrays;
import java.util.Random;

/**
 * Log-normal value sizes for a generated trace.
 *
 * @param spread the standard deviation of their logarithm
 * @param bias sizes grow with this power of a key's requests, so a negative one makes popular keys
 *     small
 */
public record SizeMix(int medianBytes, double spread, double bias) {
  private static final int LARGEST_BYTES = 1 << 20;

  /** The same requests, with sizes. */
  public Trace applyTo(Trace plain, long seed) {
    int[] sizes = new int[plain.distinctKeys()];
    for (int position = 0; position < plain.length(); position++) {
      sizes[plain.keyAt(position)]++;
    }
    double middle = Arrays.stream(sizes).sorted().skip(sizes.length / 2).findFirst().orElseThrow();
    Random random = new Random(seed);
    int largest = Math.max(LARGEST_BYTES, medianBytes);
    Arrays.setAll(
        sizes,
        key ->
            (int)
                Math.max(
                    1,
                    Math.min(
                        largest,
                        medianBytes
                            * Math.exp(spread * random.nextGaussian())
                            * Math.pow(sizes[key] / middle, bias))));
    Trace sized = new Trace(plain.name(), true);
    plain.remarks().forEach(sized::remark);
    sized.remark(
        "Sizes are log-normal around %d bytes, with a spread of %s and a bias of %s."
            .formatted(medianBytes, spread, bias));
    for (int position = 0; position < plain.length(); position++) {
      sized.add(plain.keyAt(position), sizes[plain.keyAt(position)]);
    }
    return sized;
  }
}
