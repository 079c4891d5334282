package dev.brine.loadtest.driver;

import dev.brine.loadtest.LoadTestException;
import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A server to put load on. */
public record Target(String host, int port, Protocol protocol, Access access) {
  private static final Pattern FORM =
      Pattern.compile("(?:\\[([\\w:.%]+)]|([\\w.-]+))(?::(\\d{1,5}))?");

  public Target(String host, int port, Protocol protocol) {
    this(host, port, protocol, Access.OPEN);
  }

  public Target with(Access other) {
    return new Target(host, port, protocol, other);
  }

  /** Reads {@code host}, {@code host:port} or {@code [IPv6]:port}. */
  public static Target parse(String text, Protocol protocol) {
    Matcher parts = FORM.matcher(text);
    if (parts.matches() && !text.matches("\\d+")) {
      int port = parts.group(3) == null ? protocol.usualPort : Integer.parseInt(parts.group(3));
      if (port >= 1 && port <= 0xFFFF) {
        return new Target(parts.group(parts.group(1) == null ? 2 : 1), port, protocol);
      }
    }
    throw new LoadTestException(
        "'%s' is not a server. Write it like 127.0.0.1:11211 or [::1]:11211.".formatted(text));
  }

  InetSocketAddress resolve() {
    InetSocketAddress address = new InetSocketAddress(host, port);
    if (address.isUnresolved()) {
      throw new LoadTestException("Cannot find the host " + host + ".");
    }
    return address;
  }

  @Override
  public String toString() {
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
  }
}
