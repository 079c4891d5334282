package dev.brine.server.security;

import dev.brine.server.SetupException;
import java.io.ByteArrayInputStream;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;

/** Reads certificates and private keys from PEM files, with errors that say what to do. */
final class Pem {
  private static final Pattern BLOCK =
      Pattern.compile("-----BEGIN ([A-Z0-9 ]+)-----(.*?)-----END \\1-----", Pattern.DOTALL);

  private record Block(String label, String body) {
    byte[] decode() {
      return Base64.getMimeDecoder().decode(body);
    }
  }

  private Pem() {}

  static X509Certificate[] certificates(Path path) {
    List<X509Certificate> found = new ArrayList<>();
    try {
      CertificateFactory factory = CertificateFactory.getInstance("X.509");
      for (Block block : blocks(path, "certificate file", "CERTIFICATE")) {
        found.add(
            (X509Certificate)
                factory.generateCertificate(new ByteArrayInputStream(block.decode())));
      }
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw new SetupException("A certificate in %s is damaged.".formatted(path), e);
    }
    return found.toArray(X509Certificate[]::new);
  }

  /** Reads the key that belongs to a certificate. */
  static PrivateKey privateKey(Path path, X509Certificate certificate) {
    Block block = blocks(path, "key file", "PRIVATE KEY").get(0);
    if (!block.label.equals("PRIVATE KEY")) {
      throw new SetupException(
          "The key in %s is not unencrypted PKCS#8. Convert it with: openssl pkey -in OLD -out NEW"
              .formatted(path));
    }
    try {
      KeyFactory factory = KeyFactory.getInstance(certificate.getPublicKey().getAlgorithm());
      PrivateKey key = factory.generatePrivate(new PKCS8EncodedKeySpec(block.decode()));
      if (signsFor(key, certificate)) {
        return key;
      }
      throw new GeneralSecurityException("The signature does not verify");
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw new SetupException(
          "The key in %s is damaged, or does not belong to the certificate.".formatted(path), e);
    }
  }

  /** Without this, a mismatch would show only as every handshake failing. */
  private static boolean signsFor(PrivateKey key, X509Certificate certificate)
      throws GeneralSecurityException {
    Signature signature =
        Signature.getInstance(
            switch (key.getAlgorithm()) {
              case "RSA" -> "SHA256withRSA";
              case "EC" -> "SHA256withECDSA";
              default -> key.getAlgorithm();
            });
    signature.initSign(key);
    signature.update((byte) 0);
    byte[] signed = signature.sign();
    signature.initVerify(certificate.getPublicKey());
    signature.update((byte) 0);
    return signature.verify(signed);
  }

  private static List<Block> blocks(Path path, String what, String label) {
    String text = String.join("\n", TextFiles.readLines(path, what));
    List<Block> all =
        BLOCK
            .matcher(text)
            .results()
            .map(match -> new Block(match.group(1), match.group(2)))
            .toList();
    List<Block> blocks = all.stream().filter(block -> block.label.endsWith(label)).toList();
    if (text.split("-----BEGIN ", -1).length - 1 > all.size()) {
      throw new SetupException(
          "The %s %s is cut short: a BEGIN line has no END.".formatted(what, path));
    } else if (blocks.isEmpty()) {
      throw new SetupException(
          "The %s %s has no BEGIN %s block. It must be PEM.".formatted(what, path, label));
    }
    return blocks;
  }
}
