package dev.brine.server.cli;

import dev.brine.server.SetupException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Sizes of memory as people write them. */
final class Sizes {
  static final long MIB = 1 << 20;

  private static final Pattern SIZE =
      Pattern.compile("\\+?(\\d{1,15})(?:\\.\\d*| ?(?:([kmgt])i?b?|(b)))?");

  private Sizes() {}

  /** A whole number with k, m, g or t, all powers of 1,024, or else a count of the given unit. */
  static long parse(String flag, String text, long plainUnit) {
    Matcher parts = SIZE.matcher(text.strip().toLowerCase(Locale.ROOT));
    if (!parts.matches()) {
      throw new SetupException(
          "%s is '%s', which is not a size. Write it like 512k, 64m or 2g.".formatted(flag, text));
    }
    long unit = parts.group(3) != null ? 1 : plainUnit;
    if (parts.group(2) != null) {
      unit = 1L << (10 * (1 + "kmgt".indexOf(parts.group(2))));
    }
    long count = Long.parseLong(parts.group(1));
    return count > Long.MAX_VALUE / unit ? Long.MAX_VALUE : count * unit;
  }

  static String format(long bytes) {
    if (bytes >= MIB && (bytes % MIB == 0 || bytes > 100 * MIB)) {
      return bytes / MIB + " MiB";
    }
    return bytes >= 1024 && bytes % 1024 == 0 ? bytes / 1024 + " KiB" : bytes + " bytes";
  }
}
