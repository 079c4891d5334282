package dev.brine.client.internal.net;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where a node is.
 *
 * @param host as it was configured, or one of its addresses if the client follows DNS
 * @param configuredHost the name that the node's certificate must bear
 */
public record NodeAddress(String host, int port, String configuredHost) {
  static final int DEFAULT_PORT = 11211;

  private static final Pattern FORM =
      Pattern.compile("(?:(?<name>[\\w.-]+)|\\[(?<ipv6>[^]]+)])(?::(?<port>\\d{1,9}))?");

  NodeAddress(String host, int port) {
    this(host, port, host);
  }

  public static List<NodeAddress> parseAll(Collection<String> servers) {
    if (servers.isEmpty()) {
      throw new IllegalArgumentException("No server is given. Name one, as in \"host:11211\".");
    }
    var addresses = new LinkedHashSet<NodeAddress>();
    for (String server : servers) {
      NodeAddress address = parse(server);
      if (!addresses.add(address)) {
        throw new IllegalArgumentException("The server " + address + " is given twice.");
      }
    }
    return List.copyOf(addresses);
  }

  static NodeAddress parse(String server) {
    Matcher form = FORM.matcher(server.strip());
    if (!form.matches()
        || (form.group("ipv6") != null && !NetUtil.isValidIpV6Address(form.group("ipv6")))) {
      throw new IllegalArgumentException(
          "The server \"%s\" is not host, host:port or [ipv6]:port. Give each server as its own string."
              .formatted(server));
    }
    int port = form.group("port") == null ? DEFAULT_PORT : Integer.parseInt(form.group("port"));
    if (port < 1 || port > 65_535) {
      throw new IllegalArgumentException(
          "The port of \"%s\" is not between 1 and 65535.".formatted(server));
    }
    return new NodeAddress(form.group(form.group("name") != null ? "name" : "ipv6"), port);
  }

  NodeAddress at(InetAddress address) {
    return new NodeAddress(NetUtil.toAddressString(address), port, configuredHost);
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
