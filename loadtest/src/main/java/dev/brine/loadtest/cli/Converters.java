package dev.brine.loadtest.cli;

import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.compare.Contender;
import dev.brine.loadtest.compare.Part;
import dev.brine.loadtest.driver.Protocol;
import dev.brine.loadtest.replay.Capacity;
import dev.brine.loadtest.replay.Delimiter;
import dev.brine.loadtest.replay.FileFormat;
import dev.brine.loadtest.replay.SyntheticTrace;
import dev.brine.loadtest.workload.KeyKind;
import dev.brine.loadtest.workload.Mix;
import dev.brine.loadtest.workload.Range;
import java.time.Duration;
import java.util.EnumSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.TypeConversionException;

/** Reads the flags that have types of their own. */
final class Converters {
  private static final Pattern DURATION = Pattern.compile("(\\d{1,6}(?:\\.\\d{1,3})?)(ms|s|m|h)?");
  private static final Map<String, Integer> MILLIS_PER_UNIT =
      Map.of("ms", 1, "s", 1000, "m", 60_000, "h", 3_600_000);
  private static final Duration LONGEST = Duration.ofHours(24);

  private Converters() {}

  static void registerWith(CommandLine line) {
    register(line, Capacity.class, Capacity::parse);
    register(line, Mix.class, Mix::parse);
    register(line, Range.class, Range::parse);
    register(line, Duration.class, Converters::duration);
    registerNames(line, Protocol.class);
    registerNames(line, KeyKind.class);
    registerNames(line, Part.class);
    registerNames(line, Contender.class);
    registerNames(line, Delimiter.class);
    registerNames(line, FileFormat.class);
    registerNames(line, SyntheticTrace.class);
  }

  /** A plain number counts seconds. */
  private static Duration duration(String text) {
    Matcher parts = DURATION.matcher(text);
    if (parts.matches()) {
      int unit = MILLIS_PER_UNIT.getOrDefault(Objects.requireNonNullElse(parts.group(2), "s"), 0);
      Duration duration = Duration.ofMillis(Math.round(Double.parseDouble(parts.group(1)) * unit));
      if (duration.compareTo(LONGEST) <= 0) {
        return duration;
      }
    }
    throw new LoadTestException(
        "'%s' is not a time of up to a day. Write it like 500ms, 10s or 2m.".formatted(text));
  }

  /** Takes and lists only the names that the help shows, where picocli would add Java's. */
  private static <E extends Enum<E>> void registerNames(CommandLine line, Class<E> type) {
    Set<E> all = EnumSet.allOf(type);
    register(
        line,
        type,
        text ->
            all.stream()
                .filter(constant -> constant.toString().equalsIgnoreCase(text))
                .findFirst()
                .orElseThrow(
                    () -> new LoadTestException("'%s' is not one of %s.".formatted(text, all))));
  }

  private static <T> void register(CommandLine line, Class<T> type, Function<String, T> parser) {
    line.registerConverter(
        type,
        text -> {
          try {
            return parser.apply(text);
          } catch (LoadTestException e) {
            throw new TypeConversionException(e.getMessage());
          }
        });
  }
}
