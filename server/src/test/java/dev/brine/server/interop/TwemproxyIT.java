package dev.brine.server.interop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.brine.server.testing.Program;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("interop")
class TwemproxyIT {
  @Test
  void theShippedConfigurationServesFromThreeNodesAndOutlivesOne(@TempDir Path folder)
      throws Exception {
    int port = Program.freePort();
    String config =
        Files.readString(Path.of("../deploy/twemproxy.yml")).replace(":22121", ":" + port);
    try (var first = node();
        var second = node();
        var third = node()) {
      var ports = new ArrayList<Integer>();
      for (Program node : List.of(first, second, third)) {
        ports.add(Integer.parseInt(node.awaitOutput("listening on 127.0.0.1:(\\d+) ")));
        config =
            config.replace(
                ":" + (11210 + ports.size()) + ":", ":" + ports.get(ports.size() - 1) + ":");
      }
      String file = Files.writeString(folder.resolve("twemproxy.yml"), config).toString();
      try (var proxy =
          new Program(
              "/usr/sbin/nutcracker",
              "-c",
              file,
              "-a",
              "127.0.0.1",
              "-s",
              "" + Program.freePort())) {
        proxy.awaitPort(port);
        writeAndReadBack(port);
        for (int node : ports) {
          try (var direct = new Wire(node)) {
            assertThat(direct.stat("curr_items")).isGreaterThan(30);
          }
        }

        second.kill();

        await().untilAsserted(() -> writeAndReadBack(port));
      }
    }
  }

  private static Program node() throws IOException {
    return new Program(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "-jar",
        "target/brine-server.jar",
        "-p",
        "0");
  }

  private static void writeAndReadBack(int port) throws IOException {
    List<String> keys = IntStream.range(0, 300).mapToObj(i -> "key:" + i).toList();
    try (var wire = new Wire(port)) {
      for (String key : keys) {
        wire.send("set " + key + " 0 0 1\r\nx\r\n");
        assertThat(wire.line()).isEqualTo("STORED");
      }
      wire.send("get " + String.join(" ", keys) + "\r\n");
      assertThat(wire.linesUntil("END")).hasSize(2 * keys.size());
    }
  }
}
