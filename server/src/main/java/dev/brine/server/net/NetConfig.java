package dev.brine.server.net;

import dev.brine.server.net.flow.ClientSocket;
import dev.brine.server.net.transport.SocketOptions;
import dev.brine.server.net.transport.Transport;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where and how to listen.
 *
 * @param transports the ones to try, in order
 * @param unixMask the Unix socket's permission bits
 * @param spareKernelBytes what the process's limit leaves for the kernel's socket buffers, or
 *     {@link #NO_LIMIT}
 * @param idleTimeoutSeconds zero for none
 */
public record NetConfig(
    List<Transport> transports,
    List<Endpoint> endpoints,
    @Nullable Path unixSocket,
    int unixMask,
    int backlog,
    int threads,
    long bufferBudgetBytes,
    long spareKernelBytes,
    int idleTimeoutSeconds) {
  public static final long NO_LIMIT = Long.MAX_VALUE;

  /** The size of one read. Any connection may hold one, so a small budget has small reads. */
  int ioBytes() {
    return (int) Math.min(ClientSocket.MAX_IO_BYTES, Long.highestOneBit(bufferBudgetBytes / 768));
  }

  /**
   * Linux lets a socket's buffers grow to megabytes. A container is charged for them, and an idle
   * timeout could not see a client read from them, so in those cases they are capped.
   */
  SocketOptions socketOptions() {
    boolean isLimited = spareKernelBytes != NO_LIMIT;
    return new SocketOptions(backlog, ioBytes(), isLimited || idleTimeoutSeconds > 0, isLimited);
  }
}
