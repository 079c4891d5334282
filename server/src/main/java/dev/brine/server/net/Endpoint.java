package dev.brine.server.net;

import dev.brine.server.net.transport.Transport;
import java.net.InetSocketAddress;

/**
 * A TCP address to listen on.
 *
 * @param plain whether it goes without TLS, though the server has it
 * @param optional whether to go on without it if the machine lacks it, as it may an IPv6 address
 */
public record Endpoint(InetSocketAddress address, boolean plain, boolean optional) {
  /** A socket on {@code ::} takes IPv4 too. */
  boolean covers(Endpoint other) {
    return address.getAddress().isAnyLocalAddress()
        && !Transport.isIpv4Wildcard(address)
        && other.address.getPort() == address.getPort()
        && other.plain == plain;
  }
}
