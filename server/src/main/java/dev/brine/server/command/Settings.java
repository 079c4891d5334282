package dev.brine.server.command;

import java.util.Map;

/**
 * The options that commands obey or report.
 *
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
    Map<String, Object> reported) {}
