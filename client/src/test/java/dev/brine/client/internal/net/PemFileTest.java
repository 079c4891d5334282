package dev.brine.client.internal.net;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.brine.client.testing.Certificates;
import dev.brine.protocol.pem.Identity;
import dev.brine.protocol.pem.PemFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PemFileTest {
  @TempDir static Path folder;

  private static Certificates clean;
  private static String certificate;
  private static String key;

  @BeforeAll
  static void generate() throws Exception {
    clean = Certificates.generate(folder, "clean");
    certificate = Files.readString(clean.certificate());
    key = Files.readString(clean.key());
  }

  private static void assertFault(String text, Consumer<PemFile> read, String fault)
      throws IOException {
    Path file = Files.writeString(folder.resolve("faulty.pem"), text);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> read.accept(new PemFile(file)))
        .withMessageContainingAll(file.toString(), fault);
  }

  @Test
  void aFileAsPeopleSaveItReadsLikeACleanOne() throws IOException {
    String both = certificate + key;
    for (byte[] saved :
        List.of(
            ("\uFEFF" + both).getBytes(UTF_8),
            ("\uFEFF" + both).getBytes(UTF_16LE),
            both.replace("\n", "\r\n").getBytes(UTF_8),
            ("Issued to café\n" + both.replace("\n", " \n\n  ")).getBytes(UTF_8))) {
      var file = new PemFile(Files.write(folder.resolve("saved.pem"), saved));

      assertThat(file.certificates()).isEqualTo(new PemFile(clean.certificate()).certificates());
      assertThat(Identity.read(clean.certificate(), folder.resolve("saved.pem")))
          .isEqualTo(Identity.read(clean.certificate(), clean.key()));
    }
  }

  @Test
  void aFaultyFileIsNamedWithItsFault() throws IOException {
    assertFault("", PemFile::certificates, "no PEM certificate");
    assertFault(certificate.substring(0, 99), PemFile::certificates, "cut short");
    assertFault(certificate.replace("MII", "M?I"), PemFile::certificates, "not Base64");
    assertFault(certificate.replace("MII", "AAA"), PemFile::certificates, "damaged");
    Consumer<PemFile> readKey =
        unused -> Identity.read(clean.certificate(), folder.resolve("faulty.pem"));
    assertFault(certificate, readKey, "no PEM key");
    assertFault(key.replace("PRIVATE", "EC PRIVATE"), readKey, "damaged, or does not belong");
    assertFault(key.replace("PRIVATE", "ENCRYPTED PRIVATE"), readKey, "openssl");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new PemFile(folder.resolve("absent")))
        .withMessageContaining("absent does not exist");
  }
}
