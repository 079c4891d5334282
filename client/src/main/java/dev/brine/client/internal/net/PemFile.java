package dev.brine.client.internal.net;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads certificates and keys from PEM text, and names the file and the fault when it cannot. */
final class PemFile {
  private static final Pattern SPACE = Pattern.compile("\\s+");

  private final Path path;
  private final String text;

  PemFile(Path path) {
    this.path = path;
    try {
      // PEM is ASCII, so without its zero bytes a UTF-16 file reads the same. A byte-order mark
      // falls outside the blocks, like any comment.
      this.text = new String(Files.readAllBytes(path), ISO_8859_1).replace("\0", "");
    } catch (NoSuchFileException e) {
      throw new IllegalArgumentException(path + " does not exist.", e);
    } catch (IOException e) {
      throw new IllegalArgumentException(path + " cannot be read: " + e, e);
    }
  }

  List<Certificate> certificates() {
    var certificates = new ArrayList<Certificate>();
    try {
      var factory = CertificateFactory.getInstance("X.509");
      for (byte[] block : blocks("CERTIFICATE")) {
        certificates.add(factory.generateCertificate(new ByteArrayInputStream(block)));
      }
    } catch (CertificateException e) {
      throw fault("holds a damaged certificate: " + e.getMessage(), e);
    }
    if (certificates.isEmpty()) {
      throw fault("has no \"-----BEGIN CERTIFICATE-----\" line, so it is no PEM certificate", null);
    }
    return certificates;
  }

  /** Reads the key for a certificate whose public key is of the given algorithm. */
  PrivateKey privateKey(String algorithm) {
    List<byte[]> blocks = blocks("PRIVATE KEY");
    if (blocks.isEmpty()) {
      throw fault(
          text.contains(" PRIVATE KEY-----")
              ? "holds a key that is encrypted or not PKCS #8. Convert it with: openssl pkcs8 -topk8 -nocrypt -in FILE"
              : "has no \"-----BEGIN PRIVATE KEY-----\" line, so it is no PEM key",
          null);
    }
    try {
      return KeyFactory.getInstance(algorithm)
          .generatePrivate(new PKCS8EncodedKeySpec(blocks.get(0)));
    } catch (GeneralSecurityException e) {
      throw fault("does not hold the " + algorithm + " key that the certificate needs", e);
    }
  }

  private List<byte[]> blocks(String label) {
    String end = "-----END " + label + "-----";
    var blocks = new ArrayList<byte[]>();
    Matcher begin = Pattern.compile("-----BEGIN " + label + "-----").matcher(text);
    while (begin.find()) {
      int endAt = text.indexOf(end, begin.end());
      if (endAt < 0) {
        throw fault("is cut short: it lacks an \"" + end + "\" line", null);
      }
      try {
        String base64 = SPACE.matcher(text.substring(begin.end(), endAt)).replaceAll("");
        blocks.add(Base64.getDecoder().decode(base64));
      } catch (IllegalArgumentException e) {
        throw fault("has a " + label + " block that is not Base64: " + e.getMessage(), e);
      }
    }
    return blocks;
  }

  private IllegalArgumentException fault(String problem, @Nullable Throwable cause) {
    return new IllegalArgumentException(path + " " + problem, cause);
  }
}
