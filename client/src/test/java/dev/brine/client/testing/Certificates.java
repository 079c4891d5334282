package dev.brine.client.testing;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Base64;
import java.util.List;

/** A self-signed certificate for {@code localhost} and its key, as PEM files. */
public record Certificates(Path certificate, Path key) {
  private static final String PASSWORD = "unimportant";

  /** Uses the JDK's keytool, so that no key is kept in the repository. */
  public static Certificates generate(Path folder, String name)
      throws IOException, GeneralSecurityException {
    Path storeFile = folder.resolve(name + ".p12");
    String keytool = Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
    Programs.run(
        List.of(
            keytool,
            "-genkeypair",
            "-keyalg",
            "EC",
            "-alias",
            name,
            "-dname",
            "CN=" + name,
            "-ext",
            "san=dns:localhost",
            "-keystore",
            storeFile.toString(),
            "-storepass",
            PASSWORD));
    KeyStore store = KeyStore.getInstance(storeFile.toFile(), PASSWORD.toCharArray());
    return new Certificates(
        write(
            folder.resolve(name + ".crt"), "CERTIFICATE", store.getCertificate(name).getEncoded()),
        write(
            folder.resolve(name + ".key"),
            "PRIVATE KEY",
            store.getKey(name, PASSWORD.toCharArray()).getEncoded()));
  }

  private static Path write(Path file, String label, byte[] der) throws IOException {
    String base64 = Base64.getMimeEncoder(64, "\n".getBytes(US_ASCII)).encodeToString(der);
    return Files.writeString(
        file, "-----BEGIN %s-----\n%s\n-----END %s-----\n".formatted(label, base64, label));
  }
}
