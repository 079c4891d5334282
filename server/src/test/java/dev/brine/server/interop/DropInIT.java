package dev.brine.server.interop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.brine.server.cli.BrineServer;
import dev.brine.server.net.transport.Transport;
import dev.brine.server.testing.Program;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The launcher, with the command lines, signals and files that memcached's users have. */
@Tag("interop")
class DropInIT {
  @TempDir Path folder;

  private String memcached;

  /** Installs the server where any user can read it, under memcached's name. */
  @BeforeEach
  void install() throws Exception {
    Program.run("cp", "-r", "../bin", folder.toString());
    Files.copy(
        Path.of("target/brine-server.jar"),
        Files.createDirectory(folder.resolve("lib")).resolve("brine-server.jar"));
    Program.run("chmod", "-R", "a+rX", folder.toString());
    memcached =
        Files.createSymbolicLink(folder.resolve("memcached"), folder.resolve("bin/brine"))
            .toString();
  }

  private static boolean isRoot() {
    return "root".equals(System.getProperty("user.name"));
  }

  /** In a network of its own, which has only loopback. */
  private static Program isolated(String launcher, String... flags) throws IOException {
    var command =
        new ArrayList<>(
            List.of(
                "unshare",
                isRoot() ? "-n" : "-rn",
                "sh",
                "-c",
                "ip link set lo up && exec \"$@\"",
                "sh",
                launcher));
    command.addAll(List.of(flags));
    var server = new Program(command, Map.of());
    server.awaitOutput("(is listening on)");
    return server;
  }

  private static boolean answers(Program server, String host) throws Exception {
    var command = new ArrayList<>(List.of("nsenter", "-n", "-t", "" + server.process.pid()));
    command.addAll(isRoot() ? List.of() : List.of("-U", "--preserve-credentials"));
    command.addAll(
        List.of(
            "bash",
            "-c",
            "exec 3<>/dev/tcp/$0/11211 && printf 'version\\r\\n' >&3 && head -1 <&3",
            host));
    try (var probe = new Program(command, Map.of())) {
      return probe.exitCode() == 0 && probe.output().startsWith("VERSION");
    }
  }

  @ParameterizedTest
  @MethodSource("dev.brine.server.testing.TestServer#transports")
  void eachWildcardOpensItsOwnFamily(Transport transport) throws Exception {
    String brine = folder.resolve("bin/brine").toString();
    try (var four = isolated(brine, "-l", "0.0.0.0", "--transport", transport.toString());
        var both = isolated(brine, "-l", "0.0.0.0,::", "--transport", transport.toString())) {
      assertThat(List.of(answers(four, "127.0.0.1"), answers(four, "::1")))
          .containsExactly(true, false);
      assertThat(List.of(answers(both, "127.0.0.1"), answers(both, "::1")))
          .containsExactly(true, true);
    }
  }

  /** Debian's, Red Hat's and Loki's. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "-m|64|-p|11211|-u|nobody|-l|127.0.0.1|-P|/var/run/absent/memcached.pid",
        "-p|11211|-u|nobody|-m|64|-c|1024|-l|127.0.0.1,::1",
        "-m 8192|--extended=modern,track_sizes|-I 5m|-c 16384|-v|-u nobody"
      })
  void stockOptionsStartAndDropRoot(String line) throws Exception {
    try (var server =
        isolated(
            memcached, line.replace("nobody", isRoot() ? "nobody" : "root").split("\\|", -1))) {
      assertThat(answers(server, "127.0.0.1")).isTrue();
      assertThat(server.output()).doesNotContain("connected");
      assertThat(server.process.info().user())
          .contains(isRoot() ? "nobody" : System.getProperty("user.name"));
    }
  }

  @Test
  void detachesOnceItIsListeningOrFailsInTheOpen() throws Exception {
    Path pidFile = folder.resolve("pid");
    String port = "" + Program.freePort();
    Program.run(memcached, "-d", "-l", "127.0.0.1", "-p", port, "-P", pidFile.toString());
    ProcessHandle daemon =
        ProcessHandle.of(Long.parseLong(Files.readString(pidFile).strip())).orElseThrow();
    try (var wire = new Wire(Integer.parseInt(port));
        var second = new Program(memcached, "-d", "-l", "127.0.0.1", "-p", port)) {
      assertThat(wire.stat("pid")).isEqualTo(daemon.pid());
      assertThat(second.exitCode()).isEqualTo(2);
      assertThat(second.output()).contains("already in use");
    } finally {
      daemon.destroy();
    }
    await().until(() -> !Files.exists(pidFile));
  }

  @Test
  void hangUpReloadsTheSaslFileAndUserOneStopsCleanly() throws Exception {
    Path users = Files.writeString(folder.resolve("users"), "ann@somehost:old\n");
    Path state = folder.resolve("state");
    int port = Program.freePort();
    try (var server =
        new Program(
            List.of(
                "env",
                "--default-signal=HUP",
                memcached,
                "-S",
                "-l",
                "127.0.0.1",
                "-p",
                "" + port,
                "--state-file",
                state.toString()),
            Map.of("MEMCACHED_SASL_PWDB", users.toString()))) {
      server.awaitOutput("(is listening on)");
      try (var before = new Wire(port);
          var after = new Wire(port)) {
        assertThat(before.logIn("ann old")).isEqualTo("STORED");
        before.ask(Wire.set("k", "v"));
        Files.writeString(users, "ann:new\n");

        Program.run("bash", "-c", "kill -HUP " + server.process.pid());

        server.awaitOutput("(Reloaded the password file)");
        assertThat(List.of(after.logIn("ann old"), after.logIn("ann new"), after.ask("mg k v")))
            .containsExactly("CLIENT_ERROR authentication failure", "STORED", "VA 1|v");
      }
      Program.run("bash", "-c", "kill -USR1 " + server.process.pid());
      assertThat(server.exitCode()).isZero();
      assertThat(state).exists();
    }
  }

  @Test
  void aFifoIsNotTakenForAStaleSocket() throws Exception {
    Path fifo = folder.resolve("fifo");
    Program.run("mkfifo", fifo.toString());

    assertThatThrownBy(() -> BrineServer.start("-s", fifo.toString()))
        .hasMessageContaining("is not a socket");
    assertThat(fifo).exists();
  }

  @Test
  void aPasswordIsAskedForAndHiddenThoughTheOutputIsRedirected() throws Exception {
    Path users = folder.resolve("users");
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();

    String screen =
        Program.run(
            "expect",
            "src/test/interop/password.exp",
            java,
            "target/brine-server.jar",
            users.toString());

    assertThat(screen).contains("Password: ").doesNotContain("hunter2");
    assertThat(Files.readString(users)).hasLineCount(1).startsWith("ann:");
    try (var server = new TestServer("-Y", users.toString())) {
      assertThat(server.connect().logIn("ann hunter2")).isEqualTo("STORED");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "openssl genrsa -traditional -out key.pem 2048",
        "openssl ecparam -name prime256v1 -genkey -out key.pem",
        "openssl genpkey -algorithm RSA-PSS -out key.pem",
        "openssl ecparam -name secp521r1 -genkey -out key.pem",
        "openssl genpkey -algorithm ED25519 -out key.pem"
      })
  void takesKeysAsOpenSslWritesThemForItselfAndFromClients(String makeKey) throws Exception {
    Program.run(
        "sh",
        "-c",
        "cd \"$0\" && "
            + makeKey
            + " && openssl req -x509 -key key.pem -subj /CN=localhost -out cert.pem",
        folder.toString());
    String certificate = folder.resolve("cert.pem").toString();
    String key = folder.resolve("key.pem").toString();
    String client =
        "printf 'version\\r\\nquit\\r\\n' | openssl s_client -quiet -verify_return_error"
            + " -CAfile \"$0\" -cert \"$0\" -key \"$1\" -connect 127.0.0.1:";

    try (var open = new TestServer("--tls-cert", certificate, "--tls-key", key);
        var mutual =
            new TestServer(
                "--tls-cert", certificate, "--tls-key", key, "--tls-client-ca", certificate)) {
      for (TestServer server : List.of(open, mutual)) {
        assertThat(Program.run("sh", "-c", client + server.port(), certificate, key))
            .contains("VERSION 1.6.18");
      }
    }
  }
}
