package dev.brine.client.testing;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Starts twemproxy in front of some servers. */
public final class Twemproxy {
  private Twemproxy() {}

  public static TestServer start(Path folder, List<TestServer> servers) throws IOException {
    int port = Programs.freePort();
    var config =
        new StringBuilder(
            """
            pool:
              listen: 127.0.0.1:%d
              hash: md5
              distribution: ketama
              servers:
            """
                .formatted(port));
    servers.forEach(server -> config.append("   - ").append(server.address()).append(":1\n"));
    Path file = Files.writeString(folder.resolve("nutcracker.yml"), config);
    // Debian installs it outside an ordinary user's PATH.
    String program =
        Files.exists(Path.of("/usr/sbin/nutcracker")) ? "/usr/sbin/nutcracker" : "nutcracker";
    return Programs.serve(
        port,
        List.of(program, "-c", file.toString(), "-a", "127.0.0.1", "-s", "" + Programs.freePort()));
  }
}
