package dev.brine.server.net;

import dev.brine.server.net.transport.Transport;
import dev.brine.server.testing.Certificates;
import dev.brine.server.testing.TestServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A transport, with or without TLS. */
record Link(Transport transport, boolean isSecure) {
  static Stream<Link> all() {
    return TestServer.transports()
        .flatMap(each -> Stream.of(new Link(each, false), new Link(each, true)));
  }

  TestServer serve(Path folder, String... flags) throws IOException {
    List<String> all = new ArrayList<>(List.of(flags));
    if (isSecure) {
      all.addAll(List.of("--tls-cert", Certificates.writeTo(folder)));
    }
    return TestServer.on(transport, all.toArray(String[]::new));
  }

  /** Connects a plain socket whose options are set, and returns the socket to speak through. */
  Socket connect(Socket plain, int port) throws IOException {
    plain.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    return isSecure ? Certificates.secure(plain) : plain;
  }

  @Override
  public String toString() {
    return transport + (isSecure ? " with TLS" : "");
  }
}
