package dev.brine.server.net;

import java.net.Inet4Address;
import java.net.InetSocketAddress;

/**
 * A TCP address to listen on.
 *
 * @param plain whether it goes without TLS, though the server has it
 * @param optional whether to go on without it if the machine lacks it, as it may an IPv6 address
 */
public record Endpoint(InetSocketAddress address, boolean plain, boolean optional) {
  boolean isAllOfIpv4() {
    return address.getAddress().isAnyLocalAddress() && address.getAddress() instanceof Inet4Address;
  }

  /** A socket on {@code ::} takes IPv4 too. */
  boolean covers(Endpoint other) {
    return address.getAddress().isAnyLocalAddress()
        && !isAllOfIpv4()
        && other.address.getPort() == address.getPort()
        && other.plain == plain;
  }
}
