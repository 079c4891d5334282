package dev.brine.server.cli;

import dev.brine.server.SetupException;
import dev.brine.server.net.Endpoint;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The TCP addresses that the flags name. */
final class Endpoints {
  static final String LOOPBACK = "127.0.0.1";
  static final int MAX_PORT = 65_535;

  private static final int DEFAULT_PORT = 11211;
  private static final String PLAIN_PREFIX = "notls:";
  private static final Pattern HOST_AND_PORT = Pattern.compile("(\\[[^]]*]|[^:]*):(\\d{1,5})");

  private Endpoints() {}

  static List<Endpoint> of(Flags flags) {
    boolean portIsZero = flags.port != null && flags.port == 0;
    boolean hasUnixSocket = flags.unixSocket != null;
    if (flags.asMemcached && portIsZero && !hasUnixSocket) {
      throw new SetupException(
          "-p 0 turns TCP off, which leaves nothing to listen on. Add -s PATH.");
    } else if (hasUnixSocket
        && (flags.asMemcached || (flags.listen.isEmpty() && (flags.port == null || portIsZero)))) {
      return List.of();
    }
    int port =
        flags.port == null ? DEFAULT_PORT : Configuration.inRange("-p", flags.port, 0, MAX_PORT);
    List<String> named =
        flags.listen.isEmpty() ? List.of(flags.asMemcached ? "*" : LOOPBACK) : flags.listen;
    return named.stream().flatMap(listen -> parse(listen.strip(), port)).distinct().toList();
  }

  private static Stream<Endpoint> parse(String listen, int defaultPort) {
    boolean plain = listen.startsWith(PLAIN_PREFIX);
    String rest = plain ? listen.substring(PLAIN_PREFIX.length()) : listen;
    Matcher parts = HOST_AND_PORT.matcher(rest);
    boolean hasPort = parts.matches();
    int port =
        hasPort
            ? Configuration.inRange("The port in -l", Integer.parseInt(parts.group(2)), 0, MAX_PORT)
            : defaultPort;
    List<InetAddress> addresses = resolve("-l", hasPort ? parts.group(1) : rest);
    return addresses.stream()
        .map(
            address ->
                new Endpoint(new InetSocketAddress(address, port), plain, addresses.size() > 1));
  }

  static List<InetAddress> resolve(String flag, String host) {
    try {
      return host.equals("*")
          ? List.of(InetAddress.getAllByName("0.0.0.0")[0], InetAddress.getAllByName("::")[0])
          : List.of(InetAddress.getAllByName(host));
    } catch (UnknownHostException e) {
      throw new SetupException(
          "%s is '%s', which is not a known host. Give an address of this machine."
              .formatted(flag, host),
          e);
    }
  }
}
