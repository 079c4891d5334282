package dev.brine.server.testing;

import io.netty.pkitesting.CertificateBuilder;
import io.netty.pkitesting.X509Bundle;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;

/** A certificate for a server, and a client that trusts it. */
public final class Certificates {
  public static final X509Bundle AUTHORITY;
  public static final X509Bundle SERVER;
  private static final SSLContext CLIENT;

  static {
    try {
      AUTHORITY =
          new CertificateBuilder()
              .subject("CN=authority")
              .setIsCertificateAuthority(true)
              .buildSelfSigned();
      SERVER = new CertificateBuilder().subject("CN=localhost").buildIssuedBy(AUTHORITY);
      CLIENT = SSLContext.getInstance("TLS");
      CLIENT.init(null, new TrustManager[] {AUTHORITY.toTrustManager()}, null);
    } catch (Exception e) {
      throw new AssertionError(e);
    }
  }

  private Certificates() {}

  /** Returns the value for {@code --tls-cert}. */
  public static String writeTo(Path folder) throws IOException {
    String pem = SERVER.getCertificatePEM() + SERVER.getPrivateKeyPEM();
    return Files.writeString(folder.resolve("server.pem"), pem).toString();
  }

  /** Closing the result closes the plain socket too. */
  public static SSLSocket secure(Socket plain) throws IOException {
    return (SSLSocket)
        CLIENT.getSocketFactory().createSocket(plain, "localhost", plain.getPort(), true);
  }
}
