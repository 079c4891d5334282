package dev.brine.loadtest.replay;

import dev.brine.loadtest.LoadTestException;
import dev.brine.server.memory.Slabs;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A cache size as the user wrote it: a count, a number of bytes, or a share of the trace. */
public record Capacity(String text, double amount, Unit unit) {
  private static final Pattern FORM =
      Pattern.compile("(\\d{1,12}(?:\\.\\d+)?)(?:(%)|([kmg])(?:i?b)?)?", Pattern.CASE_INSENSITIVE);

  /** How the amount is meant. */
  public enum Unit {
    PLAIN,
    PERCENT,
    BYTES
  }

  public static Capacity parse(String text) {
    Matcher parts = FORM.matcher(text.strip());
    if (!parts.matches() || Double.parseDouble(parts.group(1)) == 0) {
      throw new LoadTestException(
          "'%s' is not a cache size. Write it like 5000, 10%% or 64m.".formatted(text));
    }
    double amount = Double.parseDouble(parts.group(1));
    if (parts.group(3) != null) {
      int power = 1 + "kmg".indexOf(parts.group(3).toLowerCase(Locale.ROOT));
      return new Capacity(text, amount * Math.pow(1024, power), Unit.BYTES);
    }
    return new Capacity(text, amount, parts.group(2) == null ? Unit.PLAIN : Unit.PERCENT);
  }

  /** In bytes if the trace has sizes, and otherwise in entries. */
  long of(Trace trace) {
    if (unit == Unit.BYTES && !trace.hasSizes()) {
      throw new LoadTestException(
          "The size %s counts bytes, which needs --size-column or --value-size. Or give a number of entries."
              .formatted(text));
    }
    long capacity = (long) (unit == Unit.PERCENT ? amount * trace.totalWeight() / 100 : amount);
    return Math.max(1, Math.min(capacity, Slabs.MAX_BYTES));
  }
}
