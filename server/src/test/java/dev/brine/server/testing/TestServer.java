package dev.brine.server.testing;

import dev.brine.server.cli.BrineServer;
import dev.brine.server.net.transport.Transport;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/** A server in this process, on a free port and a fake clock, that closes its clients with it. */
public final class TestServer implements AutoCloseable {
  public final FakeClock clock;
  public final BrineServer server;
  private final List<Wire> clients = new CopyOnWriteArrayList<>();

  public TestServer(String... flags) {
    this(new FakeClock(), flags);
  }

  public TestServer(FakeClock clock, String... flags) {
    this.clock = clock;
    String[] all =
        Stream.concat(Stream.of("-p", "0", "-t", "2"), Stream.of(flags)).toArray(String[]::new);
    server = BrineServer.start(clock, null, all);
  }

  public static Stream<Transport> transports() {
    return Stream.of(Transport.values()).filter(transport -> transport.obstacle() == null);
  }

  public int port() {
    return server.port();
  }

  public Wire connect() throws IOException {
    return adopt(new Wire(port()));
  }

  public Wire adopt(Wire wire) {
    clients.add(wire);
    return wire;
  }

  @Override
  public void close() throws IOException {
    for (Wire client : clients) {
      client.close();
    }
    server.close();
  }

  public static TestServer on(Transport transport, String... flags) {
    return new TestServer(
        Stream.concat(Stream.of("--transport", transport.toString()), Stream.of(flags))
            .toArray(String[]::new));
  }
}
