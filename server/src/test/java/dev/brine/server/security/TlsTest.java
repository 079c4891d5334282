package dev.brine.server.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.brine.server.net.transport.Transport;
import dev.brine.server.testing.Program;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Wire;
import io.netty.pkitesting.CertificateBuilder;
import io.netty.pkitesting.X509Bundle;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

@ParameterizedClass
@MethodSource("providers")
class TlsTest {
  private static X509Bundle authority;
  private static X509Bundle otherAuthority;

  @Parameter TlsProvider provider;
  @TempDir Path folder;

  @BeforeAll
  static void makeAuthorities() throws Exception {
    authority =
        new CertificateBuilder()
            .subject("CN=one")
            .setIsCertificateAuthority(true)
            .buildSelfSigned();
    otherAuthority =
        new CertificateBuilder()
            .subject("CN=other")
            .setIsCertificateAuthority(true)
            .buildSelfSigned();
  }

  private static X509Bundle issue(X509Bundle issuer) throws Exception {
    return new CertificateBuilder().subject("CN=localhost").buildIssuedBy(issuer);
  }

  private String write(String name, String pem) throws IOException {
    return Files.writeString(folder.resolve(name), "\uFEFF" + pem.replaceAll("\r?\n", "\r\n"))
        .toString();
  }

  private String writeWithKey(X509Bundle bundle) throws IOException {
    return write("server.pem", bundle.getCertificatePEM() + bundle.getPrivateKeyPEM());
  }

  private static String ask(
      TestServer server, String protocol, X509Bundle trusted, X509Bundle own, String request)
      throws Exception {
    try (var wire = new Wire(connect(server, protocol, trusted, own))) {
      return wire.ask(request);
    }
  }

  private static SSLContext context(X509Bundle trusted, X509Bundle own) throws Exception {
    var context = SSLContext.getInstance("TLS");
    context.init(
        own == null ? null : own.toKeyManagerFactory().getKeyManagers(),
        new TrustManager[] {trusted.toTrustManager()},
        null);
    return context;
  }

  private static SSLSocket connect(
      TestServer server, String protocol, X509Bundle trusted, X509Bundle own) throws Exception {
    var socket =
        (SSLSocket)
            context(trusted, own)
                .getSocketFactory()
                .createSocket(InetAddress.getLoopbackAddress(), server.port());
    socket.setEnabledProtocols(new String[] {protocol});
    return socket;
  }

  private TestServer serve(String... flags) {
    return new TestServer(
        Stream.concat(Stream.of("--tls-provider", provider.toString()), Stream.of(flags))
            .toArray(String[]::new));
  }

  static Stream<TlsProvider> providers() {
    return Stream.of(TlsProvider.values()).filter(each -> each.obstacle() == null);
  }

  @Test
  void refusesRenegotiation() throws Exception {
    try (var server = serve("--tls-cert", writeWithKey(issue(authority)))) {
      SSLSocket socket = connect(server, "TLSv1.2", authority, null);
      Wire wire = server.adopt(new Wire(socket));
      assertThat(wire.ask("get k")).isEqualTo("END");

      assertThatThrownBy(
              () -> {
                socket.startHandshake();
                wire.ask("get k");
                wire.ask("get k");
              })
          .isInstanceOfAny(IOException.class, AssertionError.class)
          .isNotInstanceOf(SocketTimeoutException.class);
      assertThat(ask(server, "TLSv1.2", authority, null, "get k")).isEqualTo("END");
    }
  }

  static Stream<Arguments> waysToEnd() {
    return TestServer.transports()
        .flatMap(
            transport ->
                Stream.of(
                    Arguments.of(transport, "TLSv1.2", false),
                    Arguments.of(transport, "TLSv1.3", false),
                    Arguments.of(transport, "TLSv1.3", true)));
  }

  @ParameterizedTest
  @MethodSource("dev.brine.server.testing.TestServer#transports")
  void aShortLastRecordIsRunThoughAResetFollows(Transport transport) throws Exception {
    try (var server =
        serve("--tls-cert", writeWithKey(issue(authority)), "--transport", transport.toString())) {
      for (int i = 0; i < 10; i++) {
        try (var plain = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
          var wire =
              new Wire(
                  context(authority, null)
                      .getSocketFactory()
                      .createSocket(plain, "localhost", server.port(), false));
          wire.send("mn\r\nset k" + i + " 0 0 1 noreply\r\nx");
          assertThat(wire.line()).isEqualTo("MN");
          plain.setSoLinger(true, 0);
          wire.send("\r\n");
        }
      }
      Wire observer = server.adopt(new Wire(connect(server, "TLSv1.3", authority, null)));
      await().untilAsserted(() -> assertThat(observer.stat("curr_items")).isEqualTo(10));
    }
  }

  @Test
  void aRecordAsShortAsAnAlertIsStillData() throws Exception {
    try (var server = serve("--tls-cert", writeWithKey(issue(authority)));
        var plain = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      var wire =
          new Wire(
              context(authority, null)
                  .getSocketFactory()
                  .createSocket(plain, "localhost", server.port(), false));
      wire.send("set k 0 0 1\r\nx");
      wire.send("\r\n");
      assertThat(wire.line()).isEqualTo("STORED");

      wire.send("mg k v");
      wire.send("\r\n");
      plain.shutdownOutput();
      assertThat(wire.read(9)).isEqualTo("VA 1\r\nx\r\n");
    }
  }

  @ParameterizedTest
  @MethodSource("waysToEnd")
  void closeNotifyEndsTheInputAndLosesNoReply(
      Transport transport, String protocol, boolean endsTcpToo) throws Exception {
    try (var server =
            serve(
                "--tls-cert", writeWithKey(issue(authority)), "--transport", transport.toString());
        var plain =
            new Socket(InetAddress.getLoopbackAddress(), server.port()) {
              @Override
              public void shutdownOutput() throws IOException {
                if (endsTcpToo) {
                  super.shutdownOutput();
                }
              }
            }) {
      var socket =
          (SSLSocket)
              context(authority, null)
                  .getSocketFactory()
                  .createSocket(plain, "localhost", server.port(), false);
      socket.setEnabledProtocols(new String[] {protocol});
      var wire = new Wire(socket);
      String value = "x".repeat(900_000);
      wire.send("set k 0 0 900000 noreply\r\n" + value + "\r\n" + "mg k v\r\n".repeat(20));

      socket.shutdownOutput();

      assertThat(wire.readToEnd().equals(("VA 900000\r\n" + value + "\r\n").repeat(20))).isTrue();
    }
  }

  @ParameterizedTest
  @MethodSource("dev.brine.server.testing.TestServer#transports")
  void servesBothVersionsAndNoPlainText(Transport transport) throws Exception {
    try (var server =
        serve("--tls-cert", writeWithKey(issue(authority)), "--transport", transport.toString())) {
      String value = "x".repeat(500_000);
      assertThat(ask(server, "TLSv1.2", authority, null, Wire.set("k", value))).isEqualTo("STORED");
      assertThat(ask(server, "TLSv1.3", authority, null, "mg k v")).isEqualTo("VA 500000|" + value);

      Wire plain = server.connect();
      plain.send("get k\r\n");
      assertThat(plain.readToEnd()).doesNotContain("VALUE");
    }
  }

  @Test
  void aChainMayBeOutOfOrderAndAmongOtherCertificates() throws Exception {
    X509Bundle middle =
        new CertificateBuilder()
            .subject("CN=middle")
            .setIsCertificateAuthority(true)
            .buildIssuedBy(authority);
    X509Bundle leaf = issue(middle);
    String all =
        write(
            "all.pem",
            otherAuthority.getCertificatePEM()
                + middle.getCertificatePEM()
                + leaf.getCertificatePEM()
                + leaf.getPrivateKeyPEM());

    try (var server = serve("--tls-cert", all)) {
      assertThat(ask(server, "TLSv1.3", authority, null, "get k")).isEqualTo("END");
    }
  }

  @Test
  void aPlainListenerMayStandBesideTheTlsOne() throws Exception {
    int plainPort = Program.freePort();
    try (var server =
            serve(
                "--tls-cert",
                writeWithKey(issue(authority)),
                "-l",
                "127.0.0.1,notls:127.0.0.1:" + plainPort);
        var plain = new Wire(plainPort)) {
      assertThat(ask(server, "TLSv1.3", authority, null, Wire.set("k", "v"))).isEqualTo("STORED");
      assertThat(plain.ask("mg k v")).isEqualTo("VA 1|v");
    }
  }

  @Test
  void aFailedReloadIsTriedAgainThoughTheFileLooksTheSame() throws Exception {
    Path file = Path.of(writeWithKey(issue(authority)));
    try (var server = serve("--tls-cert", file.toString())) {
      X509Bundle next = issue(otherAuthority);
      String good = next.getCertificatePEM() + next.getPrivateKeyPEM();
      FileTime written =
          Files.getLastModifiedTime(Files.writeString(file, good.replace("PRIVATE", "PRIVATX")));
      assertThat(ask(server, "TLSv1.3", authority, null, "refresh_certs"))
          .startsWith("SERVER_ERROR");

      Path mended =
          Files.setLastModifiedTime(Files.writeString(folder.resolve("next"), good), written);
      Files.move(mended, file, StandardCopyOption.ATOMIC_MOVE);

      await()
          .ignoreExceptions()
          .until(() -> ask(server, "TLSv1.3", otherAuthority, null, "get k").equals("END"));
    }
  }

  @Test
  void canRequireAClientCertificate() throws Exception {
    String options =
        "ssl_chain_cert=%s,ssl_ca_cert=%s,ssl_verify_mode=2"
            .formatted(
                writeWithKey(issue(authority)), write("ca.pem", authority.getCertificatePEM()));
    try (var server = serve("-Z", "-o", options)) {
      assertThat(ask(server, "TLSv1.2", authority, issue(authority), "get k")).isEqualTo("END");
      assertThatThrownBy(() -> ask(server, "TLSv1.2", authority, null, "get k"))
          .isInstanceOf(IOException.class);
      assertThatThrownBy(() -> ask(server, "TLSv1.2", authority, issue(otherAuthority), "get k"))
          .isInstanceOf(IOException.class);
    }
  }

  @Test
  void reloadsAChangedCertificateAndKeepsTheOldOneIfItIsBroken() throws Exception {
    try (var server = serve("--tls-cert", writeWithKey(issue(authority)))) {
      write("server.pem", "half written");
      assertThat(ask(server, "TLSv1.3", authority, null, "refresh_certs"))
          .startsWith("SERVER_ERROR")
          .contains("is no PEM certificate");

      writeWithKey(issue(otherAuthority));

      await()
          .ignoreExceptions()
          .until(() -> ask(server, "TLSv1.3", otherAuthority, null, "get k").equals("END"));
    }
  }

  @Test
  void aKeyForAnotherCertificateStopsTheStart() throws Exception {
    String certificate = writeWithKey(issue(authority));
    String key = write("key.pem", issue(authority).getPrivateKeyPEM());

    assertThatThrownBy(() -> serve("--tls-cert", certificate, "--tls-key", key))
        .hasMessageContaining("does not belong");
  }
}
