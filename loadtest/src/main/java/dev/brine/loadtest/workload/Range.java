package dev.brine.loadtest.workload;

import dev.brine.loadtest.LoadTestException;
import dev.brine.server.hash.HashFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Whole numbers from one bound to the other, both included. */
public record Range(int min, int max) {
  private static final Pattern FORM = Pattern.compile("(\\d{1,9})(?:-(\\d{1,9}))?");

  public static Range exactly(int value) {
    return new Range(value, value);
  }

  public static Range parse(String text) {
    Matcher parts = FORM.matcher(text);
    if (parts.matches()) {
      int min = Integer.parseInt(parts.group(1));
      int max = parts.group(2) == null ? min : Integer.parseInt(parts.group(2));
      if (min <= max) {
        return new Range(min, max);
      }
    }
    throw new LoadTestException(
        "'%s' is not a number or a rising range. Write it like 100 or 100-4000.".formatted(text));
  }

  /** Maps 32 random bits evenly onto the range. */
  public int pick(int bits) {
    return min + HashFunction.reduce(bits, max - min + 1);
  }

  @Override
  public String toString() {
    return min == max ? String.valueOf(min) : min + "-" + max;
  }
}
