package dev.brine.server.net;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.brine.server.cli.BrineServer;
import dev.brine.server.net.transport.Transport;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Threads;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass
@MethodSource("dev.brine.server.testing.TestServer#transports")
class BadClientsTest {
  private static final String MEGABYTE = "x".repeat(1_000_000);

  @Parameter Transport transport;
  @AutoClose private TestServer server;

  private Wire start(String... flags) throws IOException {
    server = TestServer.on(transport, flags);
    return server.connect();
  }

  @Test
  void aCrowdOfShortRequestsGetsItsOwnRepliesEvenAfterShuttingDown() throws IOException {
    start("-t", "1");
    List<Wire> crowd = new ArrayList<>();
    for (int i = 0; i < 80; i++) {
      crowd.add(server.connect());
    }

    for (int round = 0; round < 50; round++) {
      for (int i = 0; i < crowd.size(); i++) {
        crowd.get(i).send("set k" + i + " 0 0 2 noreply\r\n");
        crowd.get(i).send((10 + round) + "\r\nincr k" + i + " " + i + "\r\n");
      }
      for (int i = 0; i < crowd.size(); i++) {
        assertThat(crowd.get(i).line()).isEqualTo(String.valueOf(10 + round + i));
      }
    }
    for (Wire wire : crowd) {
      wire.send("mn\r\n");
      wire.socket.shutdownOutput();
    }

    for (Wire wire : crowd) {
      assertThat(wire.readToEnd()).isEqualTo("MN\r\n");
    }
  }

  @Test
  void aRequestThatArrivedBeforeAResetIsCarriedOut() throws IOException {
    Wire good = start("-t", "1");
    for (int round = 0; round < 20; round++) {
      List<Wire> crowd = new ArrayList<>();
      for (int i = 0; i < 20; i++) {
        crowd.add(server.connect());
        crowd.get(i).ask(Wire.set("k" + i, "old"));
      }
      for (int i = 0; i < crowd.size(); i++) {
        crowd.get(i).socket.setSoLinger(true, 0);
        crowd.get(i).send("delete k" + i + " noreply\r\n");
        crowd.get(i).close();
      }

      await().pollInterval(Duration.ofMillis(1)).until(() -> good.stat("curr_connections") == 1);
      assertThat(good.stat("curr_items")).isZero();
    }
  }

  @Test
  void aReplyIsProducedOnlyAsFastAsItIsRead() throws IOException {
    Wire good = start();
    good.ask(Wire.set("k", MEGABYTE));
    Wire slow = server.connect();

    slow.send("get" + " k".repeat(150) + "\r\n");
    await().until(() -> good.stat("conn_yields") > 0);
    assertThat(good.stat("get_hits")).isLessThan(50);

    for (int i = 0; i < 150; i++) {
      assertThat(slow.line()).isEqualTo("VALUE k 0 1000000");
      assertThat(slow.read(1_000_002)).hasSize(1_000_002).endsWith("x\r\n");
    }
    assertThat(slow.line()).isEqualTo("END");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "never reads",
        "never reads small values",
        "stops in a value",
        "never ends a line"
      })
  void hundredsOfBadClientsLeaveMemoryBoundedAndOthersServed(String fault) throws IOException {
    Wire good = start();
    long budget = Long.parseLong(good.stats("settings").get("buffer_budget"));
    good.ask(Wire.set("k", MEGABYTE) + "|" + Wire.set("s", "x".repeat(15_000)));
    String attack =
        switch (fault) {
          case "never reads" -> "get k\r\n".repeat(100);
          case "never reads small values" -> "get s\r\n".repeat(5000);
          case "stops in a value" -> "set j 0 0 1000001\r\n" + MEGABYTE;
          default -> "get" + " s".repeat(250_000);
        };
    for (int i = 0; i < 150; i++) {
      var socket = new Socket();
      socket.setReceiveBufferSize(4096);
      socket.setSendBufferSize(2 << 20);
      socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), server.port()));
      Wire bad = server.adopt(new Wire(socket));
      bad.send(attack);
      var stats = good.stats("");
      assertThat(Long.parseLong(stats.get("buffer_bytes"))).isLessThan(budget + 150 * (128 << 10));
      assertThat(Long.parseLong(stats.get("transit_bytes"))).isLessThanOrEqualTo(32 << 20);
    }

    Wire newcomer = server.connect();
    newcomer.send("set new 0 0 100000\r\n" + "x".repeat(100_000) + "\r\n");
    await()
        .atMost(Duration.ofSeconds(60))
        .until(
            () -> {
              server.clock.advanceSeconds(5);
              return good.ask("mg new s").equals("HD s100000")
                  && good.stat("buffer_bytes") <= budget;
            });
    assertThat(newcomer.line()).isEqualTo("STORED");
  }

  @Test
  void aFastSenderThatDoesNotReadIsNoLongerReadFrom() throws Exception {
    Wire good = start();
    good.ask(Wire.set("k", MEGABYTE));
    Wire eager = server.connect();
    var megabytesSent = new AtomicInteger();

    Threads.run(
        2,
        thread -> {
          if (thread == 0) {
            eager.send("get k\r\n".repeat(20));
            for (; megabytesSent.get() < 100; megabytesSent.incrementAndGet()) {
              eager.send("set j 0 0 1000000 noreply\r\n" + MEGABYTE + "\r\n");
            }
            eager.send("mn\r\n");
          } else {
            await().until(() -> good.stat("conn_yields") > 0);
            await().during(Duration.ofMillis(300)).until(() -> megabytesSent.get() < 45);
            assertThat(good.stat("buffer_bytes")).isLessThan(4 << 20);
            assertThat(eager.read(20 * 1_000_026 + 4).endsWith("END\r\nMN\r\n")).isTrue();
          }
        });

    assertThat(good.stat("buffer_kicks")).isZero();
  }

  @Test
  void aDeclaredLengthAllocatesNothing() throws IOException {
    Wire good = start("-m", "256", "-I", "64m");
    Wire huge = server.connect();

    for (int i = 0; i < 20; i++) {
      Wire pending = server.connect();
      pending.send("version\r\nset k 0 0 60000000\r\nx");
      pending.line();
    }
    huge.send("set k 0 0 2000000000\r\n");

    assertThat(huge.line()).isEqualTo("SERVER_ERROR object too large for cache");
    assertThat(good.stat("buffer_bytes") + good.stat("transit_bytes")).isLessThan(20 << 10);
    assertThat(good.ask(Wire.set("k", "x".repeat(20 << 20)) + "|append k 0 0 1|x|mg k s"))
        .isEqualTo("STORED|STORED|HD s20971521");
  }

  @Test
  void aPipelineOfCostlyQuietCommandsYields() throws IOException {
    Wire wire = start();
    wire.ask(Wire.set("k", MEGABYTE));
    long before = wire.stat("conn_yields");

    assertThat(wire.ask("prepend k 0 0 1 noreply|x|".repeat(100) + "mg k s"))
        .isEqualTo("HD s1000100");

    assertThat(wire.stat("conn_yields") - before).isGreaterThanOrEqualTo(20);
  }

  @Test
  void anEndlessLineIsRefused() throws IOException {
    Wire wire = start();
    wire.send("x".repeat(9000));
    Wire retrieval = server.connect();
    retrieval.send("get " + "k".repeat(600_000));

    assertThat(wire.readToEnd()).isEqualTo("CLIENT_ERROR line too long\r\n");
    assertThat(retrieval.readToEnd()).isEqualTo("CLIENT_ERROR line too long\r\n");
  }

  @Test
  void connectionsOverTheLimitAreToldSo() throws IOException {
    Wire first = start("-c", "1");
    first.ask("version");

    assertThat(server.connect().readToEnd()).isEqualTo("ERROR Too many open connections\r\n");

    assertThat(first.stat("rejected_connections")).isEqualTo(1);
    first.send("quit\r\n");
    first.readToEnd();
    assertThat(server.connect().ask("get k")).isEqualTo("END");
  }

  @Test
  void onlyIdleConnectionsTimeOut() throws IOException {
    Wire idle = start("-o", "idle_timeout=10");
    Wire busy = server.connect();
    idle.ask("version");
    server.clock.advanceSeconds(6);
    busy.ask("version");
    server.clock.advanceSeconds(6);

    assertThat(idle.readToEnd()).isEmpty();
    assertThat(busy.stat("idle_kicks")).isEqualTo(1);
  }

  @Test
  void stoppingClosesEveryConnection() throws IOException {
    for (int run = 0; run < 20; run++) {
      try (var brief = new TestServer("--transport", transport.toString(), "-m", "8")) {
        Wire wire = brief.connect();
        wire.ask("version");

        brief.server.close();

        assertThat(wire.readToEnd()).isEmpty();
      }
    }
  }

  @Test
  void servesAUnixSocketAndRemovesIt(@TempDir Path folder) throws IOException {
    Path path = folder.resolve("brine.sock");
    try (var unix =
            BrineServer.start(
                "--transport", transport.toString(), "-s", path.toString(), "-a", "770");
        var channel = SocketChannel.open(UnixDomainSocketAddress.of(path))) {
      channel.write(US_ASCII.encode("version\r\nquit\r\n"));

      assertThat(Channels.newInputStream(channel)).hasContent("VERSION 1.6.18\r\n");
      assertThat(unix.port()).isZero();
      assertThat((int) Files.getAttribute(path, "unix:mode") & 0777).isEqualTo(0770);
      assertThatThrownBy(() -> BrineServer.start("-s", path.toString()))
          .hasMessageContaining("another server");
    }
    assertThat(path).doesNotExist();
  }
}
