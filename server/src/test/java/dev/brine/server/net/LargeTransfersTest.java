package dev.brine.server.net;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.brine.server.net.transport.Transport;
import dev.brine.server.testing.Seeds;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Threads;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

@ParameterizedClass
@MethodSource("dev.brine.server.testing.TestServer#transports")
class LargeTransfersTest {
  private static final String NOISE = noise(9 << 20);

  @Parameter Transport transport;
  @AutoClose private TestServer server;

  private static String noise(int length) {
    byte[] bytes = new byte[length];
    var random = Seeds.splittable(23);
    for (int i = 0; i < length; i++) {
      bytes[i] = (byte) random.nextInt('0', 'z');
    }
    return new String(bytes, ISO_8859_1);
  }

  private static String value(int seed, int length) {
    return NOISE.substring(seed, seed + length);
  }

  private Wire start(String... flags) throws IOException {
    server = TestServer.on(transport, flags);
    return server.connect();
  }

  private static void expect(Wire wire, String key, String value) throws IOException {
    assertThat(wire.line()).isEqualTo("VALUE " + key + " 0 " + value.length());
    assertThat(wire.read(value.length() + 7).equals(value + "\r\nEND\r\n")).as(key).isTrue();
  }

  private static void check(Wire wire, String key, String value) throws IOException {
    wire.send("get " + key + "\r\n");
    expect(wire, key, value);
  }

  private static void awaitStat(Wire wire, String name, long expected) {
    await().pollInterval(Duration.ofMillis(2)).until(() -> wire.stat(name) == expected);
  }

  @Test
  void pipelinedValuesAroundEveryBoundaryComeBackWhole() throws IOException {
    Wire wire = start();
    for (int middle : List.of(16_384, 16_384 + 7896, 65_536, 262_144, 262_144 + 7896)) {
      var sets = new StringBuilder();
      IntStream.rangeClosed(-2, 2)
          .forEach(i -> sets.append(Wire.set("k" + i, value(i + 2, middle + i))).append('|'));
      assertThat(wire.ask(sets + "version")).isEqualTo("STORED|".repeat(5) + "VERSION 1.6.18");
      for (int i = -2; i <= 2; i++) {
        check(wire, "k" + i, value(i + 2, middle + i));
      }
    }
    awaitStat(wire, "transit_bytes", 0);
  }

  @Test
  void eachOfACrowdThatAsksAtOnceGetsItsOwnRepliesInOrder() throws IOException {
    Wire first = start("-t", "1");
    var random = Seeds.random(5);
    List<Wire> crowd = new ArrayList<>();
    List<String> values = new ArrayList<>();
    for (int i = 0; i < 40; i++) {
      crowd.add(server.connect());
      values.add(value(i, 1 + random.nextInt(600_000 >> random.nextInt(14))));
      assertThat(first.ask(Wire.set("k" + i, values.get(i)))).isEqualTo("STORED");
    }
    for (int round = 0; round < 20; round++) {
      int[] gets = random.ints(crowd.size(), 1, 4).toArray();
      for (int i = 0; i < crowd.size(); i++) {
        crowd.get(i).send(("get k" + i + "\r\n").repeat(gets[i]));
      }
      for (int i = 0; i < crowd.size(); i++) {
        for (int get = 0; get < gets[i]; get++) {
          expect(crowd.get(i), "k" + i, values.get(i));
        }
      }
    }
    awaitStat(first, "transit_bytes", 0);
  }

  @Test
  void everyKindOfStoreTakesALargeValue() throws IOException {
    Wire wire = start();
    String a = value(1, 100_000);
    String b = value(2, 300_000);

    assertThat(
            wire.ask(
                "replace k 0 0 100000|"
                    + a
                    + "|add k 0 0 100000|"
                    + a
                    + "|add k 0 0 300000|"
                    + b
                    + "|cas k 0 0 300000 1|"
                    + b
                    + "|append k 0 0 300000|"
                    + b
                    + "|prepend k 0 0 1|<|ms k 100000 MP Oid k s|"
                    + a
                    + "|set bad 0 0 100000|"
                    + a
                    + "x|set bad 0 0 100001|"
                    + a
                    + "|mg bad"))
        .isEqualTo(
            "NOT_STORED|STORED|NOT_STORED|EXISTS|STORED|STORED|HD Oid kk s500001|CLIENT_ERROR bad data chunk|CLIENT_ERROR bad data chunk|EN");

    check(wire, "k", a + "<" + a + b);
    assertThat(
            wire.ask("gat 60 k|mg k v t")
                .equals("VALUE k 0 500001|%1$s|END|VA 500001 t60|%1$s".formatted(a + "<" + a + b)))
        .isTrue();
    assertThat(wire.stat("cmd_set")).isEqualTo(7);
    awaitStat(wire, "transit_bytes", 0);
  }

  @Test
  void aValueIsInvisibleUntilItIsComplete() throws IOException {
    Wire other = start();
    Wire writer = server.connect();
    other.ask(Wire.set("k", "old"));
    writer.send("set k 0 0 500000\r\n" + value(0, 499_999));
    awaitStat(other, "transit_bytes", 500_000);
    check(other, "k", "old");

    writer.send(value(499_999, 1) + "\r\n");

    assertThat(writer.line()).isEqualTo("STORED");
    check(other, "k", value(0, 500_000));
  }

  @Test
  void aReplyInFlightSurvivesWhateverBecomesOfItsItem() throws IOException {
    Wire other = start("-m", "32", "-I", "8m");
    Wire reader = server.connect();
    other.ask(Wire.set("k", value(0, 8 << 20)));
    reader.send("get k\r\n");
    awaitStat(other, "get_hits", 1);

    other.ask(Wire.set("k", value(1, 8 << 20)) + "|flush_all");
    for (int i = 0; i < 40; i++) {
      assertThat(other.ask(Wire.set("j" + i, value(i, 1 << 20)))).isEqualTo("STORED");
    }

    assertThat(other.stat("transit_bytes")).isEqualTo(8 << 20);
    expect(reader, "k", value(0, 8 << 20));
  }

  @Test
  void everyPageReturnsAfterAResetAtAnyByte() throws IOException {
    Wire good = start("-I", "8m", "-t", "1");
    // The first write sets aside the memory for sizing.
    good.ask(Wire.set("k", "") + "|flush_all");
    long free = good.stat("free_bytes");
    good.ask(Wire.set("k", value(0, 8 << 20)));
    String request = "append k 0 0 600000\r\n" + value(0, 600_000) + "\r\nget k\r\n";
    var random = Seeds.random(24);
    for (int i = 0; i < 150; i++) {
      Wire wire = server.connect();
      int edge = List.of(21, 16_384 + 21, 262_144 + 21, 600_021, request.length() - 4).get(i % 5);
      wire.send(request.substring(0, i < 45 ? edge + i / 5 - 4 : random.nextInt(request.length())));
      if (i % 2 == 0) {
        wire.send(i % 4 == 0 ? "" : "\r\n");
        good.ask("version");
      }
      wire.socket.setSoLinger(true, 0);
      wire.close();
    }
    for (int i = 0; i < 20; i++) {
      Wire wire = server.connect();
      wire.send("get k\r\n");
      wire.read(random.nextInt(4 << 20));
      wire.socket.setSoLinger(true, 0);
      wire.close();
    }
    good.ask("flush_all");

    awaitStat(good, "curr_connections", 1);
    awaitStat(good, "transit_bytes", 0);
    assertThat(good.stat("free_bytes")).isEqualTo(free);
  }

  @Test
  void aCrowdThatNeedsMoreThanTheCacheWaitsItsTurn() throws Exception {
    Wire good = start("-m", "16", "-I", "2m");
    Threads.run(
        40,
        thread -> {
          Wire wire = server.connect();
          for (int round = 0; round < 3; round++) {
            String value = value(thread, 900_000 + 25_000 * thread);
            wire.send(
                "set k" + thread + " 0 0 " + value.length() + "\r\n" + value.substring(0, 500_000));
            wire.send(value.substring(500_000) + "\r\n");
            assertThat(wire.line()).isEqualTo("STORED");
            assertThat(List.of("STORED", "NOT_STORED"))
                .contains(wire.ask("append k" + thread + " 0 0 1|+"));
            String found = wire.ask("mg k" + thread + " v");
            assertThat(found.equals("EN") || found.endsWith("|" + value + "+")).isTrue();
            assertThat(wire.stat("transit_bytes")).isLessThanOrEqualTo(10 << 20);
          }
        });
    assertThat(good.stat("buffer_kicks")).isZero();
  }

  @Test
  void uploadsThatHaveBegunEndThoughTheLimitFalls() throws IOException {
    Wire good = start();
    List<Wire> writers = new ArrayList<>();
    for (int i = 0; i < 16; i++) {
      writers.add(server.connect());
      writers.get(i).send("set k" + i + " 0 0 600000\r\n" + value(0, 200_000));
    }
    awaitStat(good, "transit_bytes", 16 << 18);

    assertThat(good.ask("cache_memlimit 8")).isEqualTo("OK");

    for (Wire writer : writers) {
      writer.send(value(200_000, 400_000) + "\r\n");
      assertThat(writer.line()).isEqualTo("STORED");
    }
  }

  @Test
  void pausedUploadsThatHoldMoreThanALoweredLimitHoldUpNobodyAndAreClosed() throws IOException {
    Wire good = start("-t", "4");
    for (int i = 0; i < 20; i++) {
      server.connect().send("set k" + i + " 0 0 1000000\r\n" + value(0, 900_000));
    }
    awaitStat(good, "transit_bytes", 20_000_000);

    assertThat(good.ask("cache_memlimit 16")).isEqualTo("OK");

    List<Wire> others = List.of(server.connect(), server.connect(), server.connect(), good);
    for (int i = 0; i < 20_000; i++) {
      assertThat(others.get(i % 4).ask(Wire.set("s" + i, value(i, 1000)))).isEqualTo("STORED");
    }
    await()
        .until(
            () -> {
              server.clock.advanceSeconds(1);
              return good.stat("transit_bytes") <= 8 << 20;
            });
    assertThat(good.stat("buffer_kicks")).isGreaterThanOrEqualTo(12);
    await()
        .until(
            () ->
                good.stat("bytes") + good.stat("transit_bytes") + good.stat("free_bytes")
                    < 16 << 20);
  }

  /** Some of them find no room for the large value just as their own replies back up. */
  @Test
  void clientsThatDoNotReadDoNotHoldUpTheLine(@TempDir Path folder) throws IOException {
    Path path = folder.resolve("brine.sock");
    Wire good = start("-m", "16", "-I", "8m", "-l", "127.0.0.1", "-s", path.toString());
    good.ask(Wire.set("s", value(0, 10_000)) + "|" + Wire.set("k", value(0, 100_000)));
    Wire holder = server.connect();
    holder.send("set big 0 0 8388608\r\n" + value(0, 8_300_000));
    awaitStat(good, "transit_bytes", 8 << 20);
    var channels = new ArrayList<SocketChannel>();
    for (int gets = 15; gets < 60; gets++) {
      channels.add(SocketChannel.open(UnixDomainSocketAddress.of(path)));
      channels.get(gets - 15).write(ISO_8859_1.encode("get s\r\n".repeat(gets) + "get k\r\n"));
    }
    await().until(() -> good.stat("get_hits") > 1000);

    holder.close();

    check(good, "k", value(0, 100_000));
    for (SocketChannel channel : channels) {
      channel.close();
    }
  }

  @Test
  void aPauseMidValueIsNoFaultWhileNobodyWaits() throws IOException {
    Wire good = start();
    Wire slow = server.connect();
    slow.send("set k 0 0 900000\r\n" + value(0, 400_000));
    awaitStat(good, "transit_bytes", 2 << 18);

    await()
        .during(Duration.ofMillis(3 * Worker.TICK_MILLIS))
        .until(
            () -> {
              server.clock.advanceSeconds(600);
              return good.stat("buffer_kicks") == 0;
            });

    slow.send(value(400_000, 500_000) + "\r\n");
    assertThat(slow.line()).isEqualTo("STORED");
  }

  @Test
  void ofThoseThatOthersWaitForOnlyTheStalledIsClosed() throws IOException {
    Wire good = start("-m", "16", "-I", "8m");
    Wire stalled = server.connect();
    Wire slow = server.connect();
    Wire waiting = server.connect();
    stalled.send("set a 0 0 4000000\r\n" + value(0, 3_900_000));
    slow.send("set b 0 0 4000000\r\n" + value(0, 1_000_000));
    awaitStat(good, "transit_bytes", 19 << 18);
    waiting.send("set c 0 0 4000000\r\n" + value(0, 20_000));
    var sent = new AtomicInteger(1_000_000);

    await()
        .pollInterval(Duration.ofMillis(Worker.TICK_MILLIS / 2))
        .until(
            () -> {
              slow.send(value(sent.getAndAdd(10_000), 10_000));
              server.clock.advanceSeconds(0.25);
              return good.stat("buffer_kicks") > 0;
            });

    slow.send(value(sent.get(), 4_000_000 - sent.get()) + "\r\n");
    waiting.send(value(20_000, 3_980_000) + "\r\n");
    assertThat(List.of(slow.line(), waiting.line())).containsOnly("STORED");
    assertThat(good.stat("buffer_kicks")).isEqualTo(1);
  }

  @Test
  void aFullCacheThatDoesNotEvictStillTakesAnOverwrite() throws IOException {
    Wire wire = start("-m", "8", "-M");
    int count = 0;
    while (wire.ask(Wire.set("k" + count, value(0, 500_000))).equals("STORED")) {
      count++;
    }

    assertThat(
            wire.ask(
                "add new 0 0 500000|"
                    + value(0, 500_000)
                    + "|append k1 0 0 500000|"
                    + value(0, 500_000)))
        .isEqualTo(
            "SERVER_ERROR out of memory storing object|SERVER_ERROR out of memory storing object");
    assertThat(
            wire.ask(
                Wire.set("k0", value(5, 500_000))
                    + "|replace k2 0 0 500000|"
                    + value(6, 500_000)
                    + "|append k2 0 0 1|x"))
        .isEqualTo("STORED|STORED|STORED");
    check(wire, "k2", value(6, 500_000) + "x");

    check(wire, "k0", value(5, 500_000));
    check(wire, "k1", value(0, 500_000));
    assertThat(wire.stat("curr_items")).isEqualTo(count).isGreaterThan(14);
  }

  /** Together the lines are past the buffer budget. */
  @Test
  void blockingClientsMayWriteHugeMultiGetsBeforeTheyRead() throws Exception {
    Wire good = start();
    String key = "k".repeat(200);
    good.ask(Wire.set(key, "x".repeat(30)));
    String line = "get" + (" " + key).repeat(150_000) + "\r\n";
    String item = "VALUE " + key + " 0 30\r\n" + "x".repeat(30) + "\r\n";
    String thousand = item.repeat(1000);

    Threads.run(
        3,
        thread -> {
          Wire wire = server.connect();
          wire.send(line);
          for (int i = 0; i < 150; i++) {
            assertThat(wire.read(thousand.length()).equals(thousand)).isTrue();
          }
          assertThat(wire.line()).isEqualTo("END");
        });

    awaitStat(good, "buffer_bytes", 0);
    assertThat(good.stat("buffer_kicks")).isZero();
  }

  @Test
  void aUnixClientThatShutsDownItsSideLosesNothing(@TempDir Path folder) throws IOException {
    Path path = folder.resolve("brine.sock");
    Wire tcp = start("-l", "127.0.0.1", "-s", path.toString());
    String value = value(0, 100_000);
    try (var channel = SocketChannel.open(UnixDomainSocketAddress.of(path))) {
      channel.write(
          ISO_8859_1.encode(
              "set k 0 0 100000 noreply\r\n"
                  + value
                  + "\r\n"
                  + "get k\r\n".repeat(10)
                  + "set last 0 0 1 noreply\r\nx\r\n"));
      channel.shutdownOutput();
      await().until(() -> tcp.stat("conn_yields") > 0);

      String replies = new String(Channels.newInputStream(channel).readAllBytes(), ISO_8859_1);

      assertThat(replies.equals(("VALUE k 0 100000\r\n" + value + "\r\nEND\r\n").repeat(10)))
          .isTrue();
    }
    check(tcp, "last", "x");
  }
}
