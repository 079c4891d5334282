package dev.brine.loadtest.cli;

import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.replay.Capacity;
import java.util.function.Function;
import picocli.CommandLine;
import picocli.CommandLine.TypeConversionException;

/** Reads the flags that have types of their own. */
final class Converters {
  private Converters() {}

  static void registerWith(CommandLine line) {
    register(line, Capacity.class, Capacity::parse);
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
