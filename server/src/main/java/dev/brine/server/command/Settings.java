package dev.brine.server.command;

import java.util.Locale;
import java.util.Map;

/**
 * The options that commands obey or report.
 *
 * @param connectionVerbosity the level from which connections are logged
 * @param reported the rows of {@code stats settings}, in order
 */
public record Settings(
    String brineVersion,
    int maxValueBytes,
    int threads,
    int maxConnections,
    boolean allowsFlush,
    boolean allowsListing,
    boolean allowsShutdown,
    Protocols protocols,
    int connectionVerbosity,
    Map<String, Object> reported) {
  /** Which the server takes. */
  public enum Protocols {
    AUTO,
    ASCII,
    BINARY;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
