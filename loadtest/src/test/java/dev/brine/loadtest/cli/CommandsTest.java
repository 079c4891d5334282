package dev.brine.loadtest.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.gson.JsonObject;
import dev.brine.loadtest.testing.Results;
import dev.brine.server.cli.BrineServer;
import dev.brine.server.hash.HashFamily;
import io.netty.pkitesting.CertificateBuilder;
import io.netty.pkitesting.X509Bundle;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandsTest {
  @TempDir Path folder;

  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  private int run(String line, String... more) {
    Stream<String> words = Stream.concat(Pattern.compile(" ").splitAsStream(line), Stream.of(more));
    return Main.run(new PrintWriter(out), new PrintWriter(err), words.toArray(String[]::new));
  }

  private Results resultsOf(String line, String... more) throws IOException {
    String[] rest =
        Stream.concat(Stream.of(more), Stream.of("--out", folder.toString()))
            .toArray(String[]::new);
    assertThat(run(line, rest)).as(err::toString).isZero();
    assertThat(folder.resolve("report.html"))
        .content(UTF_8)
        .contains("<svg", "bin/brine-load " + line, "Processor");
    return Results.in(folder);
  }

  @Test
  void runReportsWhatItSent() throws IOException {
    try (BrineServer server = BrineServer.start("-p", "0", "-t", "1")) {
      Results results =
          resultsOf(
              "run 127.0.0.1:"
                  + server.port()
                  + " -c 2 --depth 4 -k 500 --key-kind java-collisions --zipf 0.99"
                  + " --mix get=1 --keys-per-get 3 --value-size 10-500 --ttl 600 --warmup 10ms --requests 400 --rounds 2");

      assertThat(results.median("Outcomes", "Hits", "Count")).isEqualTo(2400);
      assertThat(results.median("Outcomes", "Misses", "Count")).isZero();
      assertThat(results.median("Latency", "max", "Latency"))
          .isGreaterThan(results.median("Latency", "p50", "Latency"));
      assertThat(out.toString()).contains("p99.99", "Keys per second");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"--depth 4", "--reconnect", "--java-client"})
  void runUsesTlsAndALogin(String how) throws Exception {
    X509Bundle bundle =
        new CertificateBuilder()
            .subject("CN=test")
            .addSanIpAddress("127.0.0.1")
            .setIsCertificateAuthority(true)
            .buildSelfSigned();
    Path pem =
        Files.writeString(
            folder.resolve("key.pem"), bundle.getCertificatePEM() + bundle.getPrivateKeyPEM());
    Path users = Files.writeString(folder.resolve("users"), "ann:hunter2\n");
    Path password = Files.writeString(folder.resolve("password"), "\uFEFFhunter2\r\n");
    try (BrineServer server =
        BrineServer.start(
            "-p",
            "0",
            "-t",
            "1",
            "--tls-cert",
            pem.toString(),
            "--tls-client-ca",
            pem.toString(),
            "-Y",
            users.toString())) {
      String line =
          "run 127.0.0.1:%d -c 2 -k 20 --mix get=1 --value-size 10-300000 --warmup 0 --requests 20 --rounds 1 %s"
              .formatted(server.port(), how);
      String access =
          " --tls-ca %1$s --tls-cert %1$s --password-file %2$s --user ".formatted(pem, password);

      assertThat(resultsOf(line + access + "ann").median("Outcomes", "Hits", "Count"))
          .isEqualTo(20);
      assertThat(out.toString()).doesNotContain("hunter2");
      assertThat(run(line + access + "bob")).isEqualTo(2);
      assertThat(err.toString()).contains("refused the login of bob");
      assertThat(run(line + " --tls")).isEqualTo(2);
      assertThat(err.toString()).contains("certification path");
    }
  }

  @Test
  void replaySaysWhatItTookAndDoubtsDistinctKeys() throws IOException {
    Path keys =
        Files.write(
            folder.resolve("keys"), IntStream.range(0, 100).mapToObj(i -> "GET /" + i).toList());
    Path sized = Files.writeString(folder.resolve("sized"), "1 7 100\n2 7 100\n");

    Results results =
        resultsOf("replay --cache-sizes 10k --rounds 1", keys.toString(), sized.toString());

    assertThat(out.toString().replaceAll("\\s+", " "))
        .contains("Format: table", "10k is 10,000 entries", "Format: lrb", "10k is 10,240 bytes");
    assertThat(results.warnings())
        .singleElement()
        .asString()
        .startsWith("keys: nearly every key is distinct");
  }

  @Test
  void runFailsWhenTheServerGivesErrors() {
    try (BrineServer server = BrineServer.start("-p", "0", "-t", "1", "-I", "1k")) {
      assertThat(
              run(
                  "run 127.0.0.1:"
                      + server.port()
                      + " --no-fill --mix set=1 --value-size 5000 --warmup 0 --requests 5"))
          .isEqualTo(1);
      assertThat(out.toString()).contains("Errors: 15. Wrong values: 0.", "too large");
    }
  }

  @Test
  void anUnreachableServerGivesOneLine() throws IOException {
    // Bound but not listening, so nobody else can have the port.
    try (Socket holder = new Socket()) {
      holder.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      String address = "127.0.0.1:" + holder.getLocalPort();

      assertThat(run("run " + address + " --timeout 2s")).isEqualTo(2);
      assertThat(err.toString().lines())
          .singleElement()
          .asString()
          .startsWith("brine-load: Cannot connect to " + address + ": ");
    }
  }

  @Test
  void replayReadsFilesAndGeneratesTraces() throws IOException {
    Path file = Files.writeString(folder.resolve("<b>my trace.txt"), "a1\nb2\nc3\n".repeat(100));

    Results results =
        resultsOf(
            "replay --synthetic loop --requests 10000 --cache-sizes 2,100% --rounds 1",
            file.toString());

    assertThat(results.median("my trace", "2", "LRU")).isZero();
    assertThat(results.median("my trace", "2", "Optimum")).isEqualTo(66);
    assertThat(results.median("loop", "100", "Brine")).isEqualTo(99);
    assertThat(folder.resolve("report.html")).content(UTF_8).doesNotContain("<b>");
  }

  @Test
  void tablesAgreeWithTheFormulasUnlessKeysAreChosenAgainstAFixedFunction() throws IOException {
    Results results = resultsOf("tables --slots 1024 --loads 0.25,0.5 --rounds 9");

    for (HashFamily family : HashFamily.values()) {
      for (String table :
          List.of("chaining", "linear", "quadratic", "double", "to find a present key")) {
        for (JsonObject row : results.rows(table)) {
          assertThat(Results.median(row, family.toString()))
              .as("%s %s", family, row)
              .isCloseTo(Results.median(row, "Formula"), withinPercentage(15));
        }
      }
      assertThat(results.median("chain length", "0", family.toString()))
          .isCloseTo(100 / Math.E, within(2.0));
    }
    for (String method : List.of("division", "multiplication")) {
      // All 768 keys lie on one probe sequence.
      assertThat(results.median("to find a present key", "chosen against " + method, method))
          .isEqualTo(384.5);
    }
  }

  @Test
  void compareRunsOnlyWhatIsAskedFor() throws IOException {
    Results results = resultsOf("compare --quick --only hits-by-entries --rounds 1");

    assertThat(results.sectionIds()).containsExactly("hits-by-entries", "summary");
    assertThat(results.rows("equal entry count")).hasSize(18);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "launch|Unmatched argument",
        "run a:b|'a:b' is not a server",
        "run 11211|'11211' is not a server",
        "run a:b -c 0|--connections is 0",
        "run a:b --mix get=0|every weight is zero",
        "run a:b --mix put=1|'put=1' is not a mix",
        "run a:b --value-size 9-3|not a number or a rising range",
        "run a:b --value-size 100000000 --depth 8|Lower --depth",
        "run a:b --ttl 9999999|--ttl is 9999999",
        "run a:b --zipf NaN|--zipf is NaN",
        "run a:b --round-time soon|'soon' is not a time",
        "run a:b --key-kind java-collisions -k 2000000|--keys is 2000000",
        "run a:b --java-client --protocol redis|speaks only memcached",
        "compare --only speed|'speed' is not one of [in-process, tcp,",
        "compare --round-time 1ms|at least 50ms",
        "compare --out pom.xml|a file. Name a folder",
        "compare --update-page pom.xml|has no place for figures",
        "replay|Name a trace file",
        "replay no-such.txt|Cannot read no-such.txt: no such file or folder",
        "replay src|src is a folder",
        "replay --synthetic loop --requests 100 --cache-sizes 64mb|needs --size-column",
        "replay --synthetic loop --cache-sizes 0|'0' is not a cache size",
        "tables --slots 1000|Choose a power of two",
        "tables --loads 1|--loads has 1.0"
      })
  void aBadFlagGivesOneLineWithItsCause(String line, String cause) {
    assertThat(run(line)).isEqualTo(2);
    assertThat(err.toString().lines())
        .singleElement()
        .asString()
        .startsWith("brine-load: ")
        .contains(cause);
    assertThat(out.toString()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"run", "compare", "replay", "tables"})
  void eachCommandHasHelp(String command) {
    assertThat(run(command + " --help")).isZero();
    assertThat(out.toString()).contains("Usage: brine-load " + command, "--out=DIR");
  }
}
