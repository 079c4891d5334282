package dev.brine.client.internal.net;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * The options that all nodes of a client share.
 *
 * @param patience how long a connection may owe an overdue reply before it is replaced
 * @param login makes the first request of each connection
 */
public record NodeSettings(
    Duration patience,
    Duration connectTimeout,
    int maxPendingRequests,
    long maxPendingBytes,
    Resolver resolver,
    @Nullable SSLContext tls,
    @Nullable Supplier<Request<?>> login) {

  /** Looks up a host name. It may block. */
  public interface Resolver {
    InetAddress[] resolve(String host) throws UnknownHostException;
  }
}
