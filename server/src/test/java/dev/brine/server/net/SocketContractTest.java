package dev.brine.server.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Threads;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a client may rely on, whatever the transport and with or without TLS. */
@ParameterizedClass
@MethodSource("dev.brine.server.net.Link#all")
class SocketContractTest {
  private static final String LARGE = "0123456789".repeat(90_000);
  private static final String LARGE_REPLY = "VA 900000\r\n" + LARGE + "\r\n";

  @Parameter Link link;
  @TempDir Path folder;
  @AutoClose private TestServer server;

  private Wire start(String... flags) throws IOException {
    server = link.serve(folder, flags);
    return connect(new Socket());
  }

  private Wire connect(Socket plain) throws IOException {
    return server.adopt(new Wire(link.connect(plain, server.port())));
  }

  private static Socket withSmallWindow() throws IOException {
    var socket = new Socket();
    socket.setReceiveBufferSize(8192);
    return socket;
  }

  private static ConditionFactory soon() {
    return await().pollInterval(Duration.ofMillis(2));
  }

  private static ConditionFactory forSomeTicks() {
    return await().during(Duration.ofMillis(2 * Worker.TICK_MILLIS + 50));
  }

  @Test
  void aRequestMayArriveByteByByte() throws IOException {
    Wire wire = start();
    for (char each : "set k 0 0 2\r\nab\r\nmg k v\r\n".toCharArray()) {
      wire.send(String.valueOf(each));
    }

    assertThat(wire.read(18)).isEqualTo("STORED\r\nVA 2\r\nab\r\n");
  }

  @Test
  void aHalfCloseLosesNoRequestAndNoReply() throws IOException {
    Wire other = start();
    Wire wire = connect(withSmallWindow());
    wire.ask(Wire.set("k", LARGE));

    wire.send("mg k v\r\n".repeat(8) + "set last 0 0 1 noreply\r\nx\r\n");
    wire.socket.shutdownOutput();

    assertThat(wire.readToEnd().equals(LARGE_REPLY.repeat(8))).isTrue();
    assertThat(other.ask("mg last v")).isEqualTo("VA 1|x");
  }

  /** With TLS, the late input is {@code close_notify}. */
  @Test
  void inputLongAfterQuitDestroysNoReplyThoughManyOthersLinger() throws IOException {
    Wire other = start("-t", "1");
    other.ask(Wire.set("k", LARGE));
    Wire wire = connect(withSmallWindow());
    wire.send("mg k v\r\nquit\r\n");
    soon().until(() -> other.stat("get_hits") == 1);
    for (int i = 0; i <= Worker.MAX_UNCOUNTED; i++) {
      Wire lingering = connect(new Socket());
      lingering.send("quit\r\n");
      assertThat(lingering.socket.getInputStream().read()).isNegative();
    }
    server.clock.advanceSeconds(5);
    forSomeTicks().until(() -> other.stat("curr_connections") == 2);

    if (link.isSecure()) {
      wire.socket.shutdownOutput();
    } else {
      wire.send("version\r\n");
    }

    assertThat(wire.readToEnd().equals(LARGE_REPLY)).isTrue();
  }

  @Test
  void aClientThatQuitsAndNeverClosesIsClosedInTheEnd() throws IOException {
    Wire other = start();
    Wire wire = connect(new Socket());
    wire.ask(Wire.set("k", LARGE));
    wire.send("mg k v\r\nquit\r\n");
    assertThat(wire.read(LARGE_REPLY.length())).endsWith("789\r\n");

    await()
        .until(
            () -> {
              server.clock.advanceSeconds(Worker.LINGER_MILLIS / 1000.0);
              return other.stat("curr_connections") == 1;
            });
  }

  @Test
  void aBlockingClientMayWriteMegabytesOfAPipelineBeforeItReads() throws IOException {
    Wire wire = start("-o", "idle_timeout=100");
    String value = LARGE.substring(0, 20_000);

    wire.send(("set k 0 0 20000 noreply\r\n" + value + "\r\nmg k v\r\n").repeat(170));

    String replies = ("VA 20000\r\n" + value + "\r\n").repeat(170);
    assertThat(wire.read(replies.length()).equals(replies)).isTrue();
  }

  @Test
  void aRequestJustBeforeAResetIsCarriedOut() throws IOException {
    Wire other = start();
    for (int i = 0; i < 30; i++) {
      var plain = new Socket();
      Wire wire = connect(plain);
      wire.ask("version");
      plain.setSoLinger(true, 0);
      wire.send("set k" + i + " 0 0 1 noreply\r\nx\r\n");
      plain.close();
    }

    soon().until(() -> other.stat("curr_items") == 30 && other.stat("curr_connections") == 1);
  }

  @Test
  void aResetInTheMiddleOfValuesFreesTheirMemory() throws IOException {
    Wire other = start();
    other.ask(Wire.set("k", LARGE));
    for (String request : List.of("mg k v\r\n".repeat(50), "set j 0 0 900001\r\n" + LARGE)) {
      Socket plain = withSmallWindow();
      connect(plain).send(request);
      soon().until(() -> other.stat("transit_bytes") > 0);

      plain.setSoLinger(true, 0);
      plain.close();

      soon().until(() -> other.stat("transit_bytes") + other.stat("buffer_bytes") == 0);
      soon().until(() -> other.stat("curr_connections") == 1);
    }
  }

  /** The kernel ends a read early at the place of an urgent byte, which it leaves out. */
  @Test
  void urgentDataHoldsUpNothing() throws IOException {
    start();
    var plain = new Socket();
    Wire wire = connect(plain);
    for (int i = 0; i < 20; i++) {
      wire.send("mn\r\n");
      assertThat(wire.line()).isEqualTo("MN");
      wire.send("m");
      plain.sendUrgentData('!');
      wire.send("n\r\n");
      assertThat(wire.line()).isEqualTo("MN");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void clientsThatNeverPauseLeaveTurnsForOldAndNewOnes(boolean sendsOneLine) throws Exception {
    Wire quiet = start("-t", "1");
    String piece =
        sendsOneLine ? " absent".repeat(2000) : "set k 0 0 1 noreply\r\nx\r\n".repeat(600);
    List<Wire> streams = new ArrayList<>();
    while (streams.size() < 80) {
      streams.add(connect(new Socket()));
      streams.get(streams.size() - 1).send(sendsOneLine ? "get" : "mn\r\n");
    }
    var isDone = new AtomicBoolean();

    Threads.run(
        2,
        thread -> {
          while (thread == 0 && !isDone.get()) {
            for (Wire stream : streams) {
              stream.send(piece);
            }
          }
          if (thread == 1) {
            try {
              soon().until(() -> quiet.stat("bytes_read") > 10 << 20);
              for (int i = 0; i < 3; i++) {
                assertThat(quiet.ask("mg other")).isEqualTo("EN");
                assertThat(connect(new Socket()).ask("mg other")).isEqualTo("EN");
              }
            } finally {
              isDone.set(true);
            }
          }
        });
  }

  @Test
  void theBudgetHoldsAgainstClientsThatHalfCloseAndPause() throws IOException {
    Wire other = start("--process-memory", "307m", "-m", "100");
    long budget = Long.parseLong(other.stats("settings").get("buffer_budget"));
    other.ask(Wire.set("k", LARGE));
    int clients = 40;
    for (int i = 0; i < clients; i++) {
      Socket plain = withSmallWindow();
      plain.setSendBufferSize(1 << 20);
      Wire wire = connect(plain);
      wire.send("mg k v\r\n".repeat(50_000));
      plain.shutdownOutput();
    }

    forSomeTicks().until(() -> other.stat("buffer_bytes") < budget);
    assertThat(other.stat("curr_connections")).isEqualTo(clients + 1);
  }

  @Test
  void underAProcessLimitTheKernelHoldsLittleForAReaderThatPauses() throws IOException {
    Wire other = start("--process-memory", "307m");
    other.ask(Wire.set("k", LARGE));

    connect(withSmallWindow()).send("mg k v\r\n".repeat(20));

    soon().until(() -> other.stat("get_hits") > 0);
    forSomeTicks().until(() -> other.stat("get_hits") == 1);
  }

  @Test
  void aConnectionPastWhatTheProcessCanHoldIsRefused() throws IOException {
    String limit = link.isSecure() ? "120m" : "104m";
    Wire first = start("--process-memory", limit, "-c", "12000", "-t", "1");
    long fitting = first.stat("max_connections");
    assertThat(fitting).isLessThan(1200);
    for (int i = 1; i < fitting; i++) {
      server.connect();
    }
    soon().until(() -> first.stat("curr_connections") == fitting);

    assertThat(connect(new Socket()).line()).isEqualTo("ERROR Too many open connections");
  }

  @Test
  void aConnectionTooManyIsToldSo() throws IOException {
    start("-c", "1").ask("version");
    Wire refused = connect(new Socket());
    refused.send("version\r\n");

    assertThat(refused.readToEnd()).isEqualTo("ERROR Too many open connections\r\n");
  }

  /** The server's clock stands still, so no timeout frees them. */
  @Test
  void aDescriptorIsFreedWhenAClientQuitsAndCloses() throws IOException {
    var system = (UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
    start().ask("version");
    long before = system.getOpenFileDescriptorCount();

    for (int i = 0; i < 40; i++) {
      try (Wire wire = connect(new Socket())) {
        assertThat(wire.ask("get k")).isEqualTo("END");
        wire.send("quit\r\n");
      }
    }

    soon().until(() -> system.getOpenFileDescriptorCount() < before + 10);
  }

  @Test
  void aReaderThatMovesIsNotIdle() throws IOException {
    Wire wire = start("-o", "idle_timeout=3", "-I", "16m");
    wire.ask(Wire.set("k", LARGE.repeat(12)));
    Wire reader = connect(withSmallWindow());
    reader.send("mg k v\r\n");
    assertThat(reader.line()).isEqualTo("VA 10800000");

    for (int i = 0; i < 3; i++) {
      server.clock.advanceSeconds(1.25);
      assertThat(reader.read(LARGE.length()).equals(LARGE)).isTrue();
      forSomeTicks().until(() -> wire.stat("idle_kicks") == 0);
    }

    await()
        .until(
            () -> {
              server.clock.advanceSeconds(1);
              return wire.stat("idle_kicks") == 1;
            });
    assertThat(wire.stat("transit_bytes")).isZero();
  }

  @Test
  void aStopClosesAConnectionInTheMiddleOfAReply() throws IOException {
    Wire wire = start();
    wire.ask(Wire.set("k", LARGE));
    wire.send("mg k v\r\n".repeat(100));
    assertThat(wire.line()).isEqualTo("VA 900000");

    server.server.close();

    assertThat(wire.readToEnd().length()).isLessThan(100 * LARGE.length());
  }
}
