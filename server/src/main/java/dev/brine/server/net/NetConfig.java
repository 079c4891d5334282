package dev.brine.server.net;

import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where and how to listen.
 *
 * @param transports the ones to try, in order
 * @param unixMask the Unix socket's permission bits
 * @param idleTimeoutSeconds zero for none
 */
public record NetConfig(
    List<Transport> transports,
    List<Endpoint> endpoints,
    @Nullable Path unixSocket,
    int unixMask,
    int backlog,
    int threads,
    int maxConnections,
    long bufferBudgetBytes,
    int idleTimeoutSeconds) {
  /** Any connection may come to hold a read or two, so a small budget has small reads. */
  int readBytes() {
    return (int) Math.min(Loop.WINDOW_BYTES, Long.highestOneBit(bufferBudgetBytes / 768));
  }
}
