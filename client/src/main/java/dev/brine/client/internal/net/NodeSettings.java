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
 * @param dnsInterval how often to look the servers up, or null if each server is one node
 * @param login makes the first request of each connection
 * @param probe makes a harmless request, whose answer shows that a server is alive
 */
public record NodeSettings(
    Duration patience,
    Duration connectTimeout,
    int maxPendingRequests,
    long maxPendingBytes,
    Resolver resolver,
    @Nullable Duration dnsInterval,
    @Nullable SSLContext tls,
    @Nullable Supplier<Request<?>> login,
    Supplier<Request<?>> probe,
    Events events) {

  /** Looks up a host name. It may block. */
  public interface Resolver {
    InetAddress[] resolve(String host) throws UnknownHostException;
  }
}
