package dev.brine.loadtest.replay;

import dev.brine.loadtest.LoadTestException;
import dev.brine.server.memory.Slabs;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A cache size as the user wrote it: entries or bytes, as the trace goes, or a share of the trace.
 */
public record Capacity(String text, double amount, int thousands, Unit unit) {
  private static final Pattern FORM =
      Pattern.compile("(\\d{1,12}(?:\\.\\d+)?)(?:(%)|([kmg])(i?b)?)?", Pattern.CASE_INSENSITIVE);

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
    int thousands =
        parts.group(3) == null ? 0 : 1 + "kmg".indexOf(parts.group(3).toLowerCase(Locale.ROOT));
    Unit unit =
        parts.group(2) != null ? Unit.PERCENT : parts.group(4) != null ? Unit.BYTES : Unit.PLAIN;
    return new Capacity(text, Double.parseDouble(parts.group(1)), thousands, unit);
  }

  /** In bytes if the trace has sizes, where k is 1,024. Otherwise in entries, where it is 1,000. */
  long of(Trace trace) {
    if (unit == Unit.BYTES && !trace.hasSizes()) {
      throw new LoadTestException(
          "The size %s counts bytes, which needs --size-column or --value-size. Or give a number of entries."
              .formatted(text));
    }
    double scale =
        unit == Unit.PERCENT
            ? trace.totalWeight() / 100.0
            : Math.pow(trace.hasSizes() ? 1024 : 1000, thousands);
    return Math.max(1, Math.min((long) (amount * scale + 1e-6), Slabs.MAX_BYTES));
  }
}
