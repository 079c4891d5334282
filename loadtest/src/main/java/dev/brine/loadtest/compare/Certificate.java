package dev.brine.loadtest.compare;

import dev.brine.client.internal.net.TlsContexts;
import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.process.Child;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SSLContext;

/** A throwaway RSA key and its certificate for 127.0.0.1, in one PEM file. */
record Certificate(Path file, SSLContext trust) {
  private static final String PASSWORD = "throwaway";

  /**
   * The JDK can make a certificate only through its keytool. The file goes with that child's
   * folder.
   */
  static Child startMaking() {
    return Child.start(
        "keytool",
        List.of(
            Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
            "-genkeypair",
            "-alias",
            "key",
            "-keyalg",
            "RSA",
            "-keysize",
            "2048",
            "-dname",
            "CN=localhost",
            "-ext",
            "san=ip:" + Contender.LOOPBACK,
            "-keystore",
            "key.p12",
            "-storepass",
            PASSWORD),
        Map.of());
  }

  static Certificate madeBy(Child keytool) {
    keytool.awaitSuccess();
    try {
      KeyStore store =
          KeyStore.getInstance(keytool.fileNamed("key.p12").toFile(), PASSWORD.toCharArray());
      String text =
          pem("CERTIFICATE", store.getCertificate("key").getEncoded())
              + pem("PRIVATE KEY", store.getKey("key", PASSWORD.toCharArray()).getEncoded());
      Path file = Files.writeString(keytool.fileNamed("key.pem"), text);
      return new Certificate(file, TlsContexts.trusting(file));
    } catch (IOException | GeneralSecurityException e) {
      throw new LoadTestException("Cannot make a certificate", e);
    }
  }

  private static String pem(String label, byte[] der) {
    return "-----BEGIN "
        + label
        + "-----\n"
        + Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der)
        + "\n-----END "
        + label
        + "-----\n";
  }
}
