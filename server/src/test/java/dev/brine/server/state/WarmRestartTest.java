package dev.brine.server.state;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.server.cli.BrineServer;
import dev.brine.server.store.Clock;
import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WarmRestartTest {
  @TempDir Path folder;

  private Path file() {
    return folder.resolve("state");
  }

  private TestServer start(int secondsLater, String... flags) {
    var clock = new FakeClock();
    clock.stepWallClock(Duration.ofSeconds(secondsLater));
    return new TestServer(
        clock,
        Stream.concat(Stream.of("--state-file", file().toString()), Stream.of(flags))
            .toArray(String[]::new));
  }

  private String askAndStop(int secondsLater, String requests, String... flags) throws IOException {
    try (var server = start(secondsLater, flags)) {
      return server.connect().ask(requests);
    }
  }

  static byte[] formatOne() throws IOException {
    try (InputStream in = WarmRestartTest.class.getResourceAsStream("format-1.state")) {
      return in.readAllBytes();
    }
  }

  @Test
  void thePidFileAndTheEventLoopsStayUntilTheStateIsSaved() {
    Path pidFile = folder.resolve("pid");
    var existedAtTheSave = new AtomicBoolean();
    Set<Thread> earlierThreads = Thread.getAllStackTraces().keySet();
    Clock clock =
        new Clock() {
          @Override
          public long millis() {
            return 0;
          }

          /** The save is the last to ask for the date. */
          @Override
          public long unixMillis() {
            existedAtTheSave.set(
                Files.exists(pidFile)
                    && Thread.getAllStackTraces().keySet().stream()
                        .filter(thread -> !earlierThreads.contains(thread))
                        .anyMatch(thread -> thread.getName().startsWith("brine-loop")));
            return 0;
          }
        };
    var server = BrineServer.start(clock, null, "-p0", "--state-file=" + file(), "-P" + pidFile);
    existedAtTheSave.set(false);

    server.close();

    assertThat(existedAtTheSave).isTrue();
    assertThat(pidFile).doesNotExist();
  }

  @ParameterizedTest
  @CsvSource({
    "28,32,linear",
    "12,8,linear",
    "10,8,linear",
    "9,20,chaining",
    "8,4072,double",
    "8,100000,linear"
  })
  void aFullCacheThatDoesNotEvictLoadsWhole(String mebibytes, int length, String table)
      throws IOException {
    String[] flags = {"-m", mebibytes, "-M", "--table", table};
    long items = 0;
    try (var server = start(0, flags)) {
      Wire wire = server.connect();
      String rest = " 0 0 " + length + " noreply|" + "x".repeat(length) + "|";
      int batch = 1 + 200_000 / (length + 24);
      // Until no shard takes any more.
      for (int first = 10_000_000;
          items != (items = fill(wire, first, batch, rest));
          first += batch) {}
    }

    try (var server = start(1, flags)) {
      assertThat(server.connect().stat("curr_items")).isEqualTo(items).isPositive();
    }
  }

  private static long fill(Wire wire, int first, int count, String rest) throws IOException {
    wire.ask(
        IntStream.range(first, first + count)
                .mapToObj(i -> "set " + i + rest)
                .collect(Collectors.joining())
            + "version");
    return wire.stat("curr_items");
  }

  @Test
  void aLinkStaysALinkAndItsTargetIsUsed() throws IOException {
    Path target = Files.createDirectory(folder.resolve("disk")).resolve("real");
    Files.createSymbolicLink(file(), Path.of("disk/real"));
    askAndStop(0, Wire.set("k", "old"));

    try (var server = start(1)) {
      assertThat(target).doesNotExist();
      assertThat(server.connect().ask("mg k v")).isEqualTo("VA 3|old");
    }

    assertThat(file()).isSymbolicLink();
    assertThat(target).isRegularFile();
  }

  @Test
  void theCacheIsSavedThoughACleanerTookTheDraft() throws IOException {
    try (var server = start(0)) {
      server.connect().ask(Wire.set("k", "v"));
      Files.delete(folder.resolve("state.tmp"));
    }

    assertThat(askAndStop(1, "mg k v")).isEqualTo("VA 1|v");
  }

  @Test
  void formatOneStillLoads() throws IOException {
    Files.write(file(), formatOne());

    assertThat(
            askAndStop(
                40,
                "mg plain v f t|mg timed v f t|mg own v c|mg IAo= b v|mg stale|mg large s|scan *"))
        .isEqualTo(
            "VA 5 f0 t-1|hello|VA 1 f4294967295 t60|x|VA 0 c18446744073709551615||VA 1|b|HD X W|HD s9000|"
                + "KEY %20%0A 1 -1|KEY large 9000 -1|KEY own 0 -1|KEY plain 5 -1|KEY stale 1 -1|KEY timed 1 60|END");
  }

  @Test
  void itemsSurviveUnderOtherSettingsWithTheDowntimeCounted() throws IOException {
    String large = "0123456789".repeat(100_000);
    String saved =
        askAndStop(
            0,
            "set a 7 100 1 noreply|x|set brief 0 20 0 noreply||ms large 1000000 q|"
                + large
                + "|gets a large");
    assertThat((int) Files.getAttribute(file(), "unix:mode") & 0777).isEqualTo(0600);

    try (var server =
        start(
            30,
            "-m",
            "16",
            "--shards",
            "3",
            "--table",
            "chaining",
            "--hash",
            "siphash",
            "--ordered-index")) {
      Wire wire = server.connect();
      assertThat(file()).as("consumed").doesNotExist();
      assertThat(wire.ask("gets a large")).isEqualTo(saved);
      assertThat(wire.ask("mg a t|mg brief")).isEqualTo("HD t70|EN");
      assertThat(Long.parseLong(wire.ask("ms b 0 c|").substring(4)))
          .isGreaterThan(Long.parseLong(wire.ask("mg large c").substring(4)));
    }
  }

  @Test
  void aDelayedFlushStillHappens() throws IOException {
    askAndStop(0, "ms a 0||flush_all 50");

    try (var server = start(10)) {
      Wire wire = server.connect();
      server.clock.advanceSeconds(39);
      assertThat(wire.ask("mg a|ms b 0|")).isEqualTo("HD|HD");
      server.clock.advanceSeconds(1);
      assertThat(wire.ask("mg a|mg b|ms c 0||flush_all 5")).isEqualTo("EN|EN|HD|OK");
    }
    assertThat(askAndStop(60, "mg c")).isEqualTo("EN");
  }

  @Test
  void theOldestItemsAreStillTheFirstToBeEvicted() throws IOException {
    String value = "x".repeat(1000);
    askAndStop(
        0,
        IntStream.range(0, 6000)
            .mapToObj(i -> "ms k" + i + " 1000 q|" + value)
            .collect(Collectors.joining("|")),
        "-m",
        "8");

    assertThat(
            askAndStop(
                0,
                Wire.set("large", value.repeat(4000)) + "|mg k100|mg k5900",
                "-m",
                "8",
                "-I",
                "4m"))
        .isEqualTo("STORED|EN|HD");
  }

  @Test
  void inASmallerCacheTheUsedAndTheNewestItemsStay() throws IOException {
    String value = "x".repeat(1000);
    String used =
        IntStream.range(0, 2000).mapToObj(i -> "k" + 7 * i).collect(Collectors.joining(" "));
    askAndStop(
        0,
        IntStream.range(0, 20_000)
                .mapToObj(i -> "ms k" + i + " 1000 q|" + value)
                .collect(Collectors.joining("|"))
            + "|get "
            + used);

    try (var server = start(0, "-m", "8")) {
      Wire wire = server.connect();
      wire.ask("get " + used);
      assertThat(wire.stat("get_hits")).isEqualTo(2000);
      assertThat(wire.stat("curr_items")).isBetween(7000L, 8200L);
      assertThat(wire.ask("mg k19999|mg k1")).isEqualTo("HD|EN");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "empty",
        "cut short",
        "flipped bit",
        "newer format",
        "trailing bytes",
        "other file"
      })
  void anUnusableFileIsSetAsideAndNothingIsServed(String fault) throws IOException {
    byte[] bytes = formatOne();
    switch (fault) {
      case "empty" -> bytes = new byte[0];
      case "cut short" -> bytes = Arrays.copyOf(bytes, bytes.length - 1);
      case "trailing bytes" -> bytes = Arrays.copyOf(bytes, bytes.length + 1);
      case "flipped bit" -> bytes[500] = (byte) (bytes[500] ^ 1);
      case "newer format" -> bytes[11] = 2;
      default -> bytes = "someone's notes, by mistake".getBytes(UTF_8);
    }
    Files.write(file(), bytes);

    assertThat(askAndStop(0, "scan *")).isEqualTo("END");
    assertThat(folder.resolve("state.rejected")).hasBinaryContent(bytes);
  }

  @Test
  void aStartThatFailsLeavesTheFileIntact() throws IOException {
    Files.write(file(), formatOne());
    try (var taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertThatThrownBy(() -> start(0, "-p", "" + taken.getLocalPort()))
          .hasMessageContaining("Cannot listen");
      assertThatThrownBy(() -> start(0, "--metrics-port", "" + taken.getLocalPort()))
          .hasMessageContaining("Cannot serve metrics");
    }

    assertThat(file()).hasBinaryContent(formatOne());
    assertThat(folder.toFile().list()).containsExactly("state");
  }

  @Test
  void aPathThatCannotBeUsedIsReportedAtTheStart() throws IOException {
    assertThatThrownBy(() -> new TestServer("--state-file", folder + "/missing/state"))
        .hasMessageContaining("no such file or folder");
    assertThatThrownBy(() -> new TestServer("--state-file", folder.toString()))
        .hasMessageContaining("not a regular file");
    try (var running = start(0)) {
      assertThatThrownBy(() -> start(0)).hasMessageContaining("another server is using it");
      assertThat(running.connect().ask("get k")).isEqualTo("END");
    }
  }
}
