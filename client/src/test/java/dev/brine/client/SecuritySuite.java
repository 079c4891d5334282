package dev.brine.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.testing.Backend;
import dev.brine.client.testing.Certificates;
import dev.brine.client.testing.LeakCheck;
import dev.brine.client.testing.TestServer;
import dev.brine.client.testing.Waiting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;
import org.assertj.core.api.AbstractThrowableAssert;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** Login and TLS against a real server. */
@ExtendWith(LeakCheck.class)
abstract class SecuritySuite {
  private static final Duration LONG = Duration.ofSeconds(15);

  private static Certificates serverFiles;
  private static Certificates clientFiles;
  private static String users;

  abstract Backend backend();

  @BeforeAll
  static void writeFiles(@TempDir Path folder) throws Exception {
    serverFiles = Certificates.generate(folder, "server");
    clientFiles = Certificates.generate(folder, "client");
    users = Files.writeString(folder.resolve("users"), "ada:s3cret\n").toString();
  }

  private static BrineClientBuilder builder() {
    return BrineClient.builder().timeout(LONG).connectTimeout(LONG);
  }

  private static String tlsOptions() {
    return "ssl_chain_cert=" + serverFiles.certificate() + ",ssl_key=" + serverFiles.key();
  }

  private static void assertWorks(BrineClientBuilder builder, String address) {
    byte[] value = new byte[300_000];
    new Random(1).nextBytes(value);
    try (var client = builder.connect(address)) {
      client.set("k", value, LONG);
      assertThat(client.get("k").orElseThrow()).isEqualTo(value);
    }
  }

  private static AbstractThrowableAssert<?, ?> assertFails(
      BrineClientBuilder builder, String address) {
    try (var client = builder.connect(address)) {
      return assertThatThrownBy(() -> client.get("k")).hasMessageStartingWith(address);
    }
  }

  @Test
  void onlyTheRightLoginGetsIn() throws IOException {
    try (TestServer server = backend().start("-Y", users)) {
      assertWorks(builder().login("ada", "s3cret"), server.address());
      assertFails(builder(), server.address())
          .isInstanceOf(LoginFailedException.class)
          .hasMessageContaining("a login is needed");
      assertFails(builder().login("ada", "guess"), server.address())
          .isInstanceOf(LoginFailedException.class)
          .hasMessageContaining("authentication failure")
          .hasMessageNotContaining("guess");
    }
  }

  @Test
  void aNodeFoundThroughDnsIsCheckedAgainstTheConfiguredName() throws IOException {
    try (TestServer server = backend().start("-Z", "-o", tlsOptions())) {
      assertWorks(
          builder().tls(serverFiles.certificate()).followDns(LONG), "localhost:" + server.port());
    }
  }

  @Test
  void theClientLogsInAgainAfterARestart() throws IOException {
    TestServer first = backend().start("-Y", users);
    try (var client = builder().login("ada", "s3cret").connect(first.address())) {
      first.close();
      try (TestServer second = backend().startOn(first.port(), "-Y", users)) {
        Waiting.soon()
            .ignoreExceptionsInstanceOf(ConnectionException.class)
            .until(() -> client.stats().valuesOrThrow().containsKey(second.address()));
      }
    }
  }

  @Test
  void aServerThatWantsNoLoginDoesNotGiveThePasswordAway() throws IOException {
    try (TestServer server = backend().start();
        var client = builder().login("ada", "s3cret").connect(server.address())) {
      assertThat(client.get("brine-login")).isEmpty();
    }
  }

  @Test
  void tlsChecksTheIssuerAndTheHostName() throws IOException {
    try (TestServer server = backend().start("-Y", users, "-Z", "-o", tlsOptions())) {
      String named = "localhost:" + server.port();
      BrineClientBuilder builder = builder().login("ada", "s3cret");

      assertWorks(builder.tls(serverFiles.certificate()), named);
      assertFails(builder, server.address())
          .isInstanceOf(ConnectionException.class)
          .hasMessageContainingAll("TLS handshake failed", "127.0.0.1 found");
      assertFails(builder.tls(clientFiles.certificate()), named)
          .hasMessageContaining("TLS handshake failed");
      assertFails(builder.tls(), named).hasMessageContaining("TLS handshake failed");
      assertFails(builder(), named).isInstanceOf(BrineException.class);
    }
  }

  @Test
  void aServerMayDemandAClientCertificate() throws IOException {
    String options = tlsOptions() + ",ssl_verify_mode=2,ssl_ca_cert=" + clientFiles.certificate();
    try (TestServer server = backend().start("-Z", "-o", options)) {
      String named = "localhost:" + server.port();
      Path trusted = serverFiles.certificate();

      assertWorks(builder().tls(trusted, clientFiles.certificate(), clientFiles.key()), named);
      assertFails(builder().tls(trusted), named).isInstanceOf(ConnectionException.class);
    }
  }
}
