package dev.brine.protocol.pem;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.security.interfaces.RSAKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.List;
import javax.security.auth.x500.X500Principal;
import org.jspecify.annotations.Nullable;

/** A private key, with its certificate and then each one's issuer. */
public record Identity(PrivateKey key, List<X509Certificate> chain) {
  private static final int SEQUENCE = 0x30;
  private static final int OCTET_STRING = 0x04;

  /**
   * The key may be PKCS #8, PKCS #1 or SEC 1. The certificates may come in any order, and among
   * others.
   */
  public static Identity read(Path chainFile, Path keyFile) {
    List<X509Certificate> certificates = new PemFile(chainFile).certificates();
    PemFile keys = new PemFile(keyFile);
    PemFile.Block block = keys.blocks("PRIVATE KEY").get(0);
    if (block.label().startsWith("ENCRYPTED") || block.body().contains("Proc-Type:")) {
      throw keys.fault(
          "holds an encrypted key. Decrypt it with: openssl pkey -in OLD -out NEW", null);
    }
    byte[] encoded = keys.decode(block);
    for (X509Certificate certificate : certificates) {
      PublicKey publicKey = certificate.getPublicKey();
      PrivateKey key =
          keyFor(
              publicKey,
              block.label().equals("PRIVATE KEY") ? encoded : toPkcs8(encoded, publicKey));
      if (key != null) {
        return new Identity(key, chainFrom(certificate, certificates));
      }
    }
    throw keys.fault(
        "holds a key that is damaged, or does not belong to a certificate in " + chainFile, null);
  }

  /**
   * PKCS #8 is a version, the algorithm and the older encoding. The public key names the same
   * algorithm, with its curve.
   */
  private static byte[] toPkcs8(byte[] traditional, PublicKey publicKey) {
    ByteBuffer info = ByteBuffer.wrap(publicKey.getEncoded());
    readHeader(info);
    int start = info.position();
    int length = readHeader(info);
    ByteArrayOutputStream fields = new ByteArrayOutputStream();
    fields.writeBytes(new byte[] {2, 1, 0});
    fields.write(info.array(), start, info.position() - start + length);
    fields.writeBytes(der(OCTET_STRING, traditional));
    return der(SEQUENCE, fields.toByteArray());
  }

  /** Returns the length of the contents. */
  private static int readHeader(ByteBuffer der) {
    der.get();
    int first = der.get();
    int length = Math.max(first, 0);
    for (int i = 0; first < 0 && i < (first & 0x7F); i++) {
      length = length << 8 | (der.get() & 0xFF);
    }
    return length;
  }

  private static byte[] der(int tag, byte[] contents) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(tag);
    int lengthBytes = (Integer.SIZE - Integer.numberOfLeadingZeros(contents.length) + 7) / 8;
    if (contents.length >= 0x80) {
      out.write(0x80 | lengthBytes);
    }
    for (int i = Math.max(lengthBytes, 1) - 1; i >= 0; i--) {
      out.write(contents.length >>> (8 * i));
    }
    out.writeBytes(contents);
    return out.toByteArray();
  }

  /**
   * Null unless they are a pair. A mismatch would otherwise show only as every handshake failing.
   */
  private static @Nullable PrivateKey keyFor(PublicKey publicKey, byte[] pkcs8) {
    try {
      PrivateKey key =
          KeyFactory.getInstance(publicKey.getAlgorithm())
              .generatePrivate(new PKCS8EncodedKeySpec(pkcs8));
      if (key instanceof RSAKey own && publicKey instanceof RSAKey certified) {
        return own.getModulus().equals(certified.getModulus()) ? key : null;
      }
      Signature signature =
          Signature.getInstance(
              key.getAlgorithm().equals("EC") ? "SHA256withECDSA" : key.getAlgorithm());
      signature.initSign(key);
      signature.update((byte) 0);
      byte[] signed = signature.sign();
      signature.initVerify(publicKey);
      signature.update((byte) 0);
      return signature.verify(signed) ? key : null;
    } catch (GeneralSecurityException ofAnotherKind) {
      return null;
    }
  }

  private static List<X509Certificate> chainFrom(X509Certificate leaf, List<X509Certificate> all) {
    List<X509Certificate> chain = new ArrayList<>(List.of(leaf));
    for (int i = 0; i < chain.size(); i++) {
      X500Principal issuer = chain.get(i).getIssuerX500Principal();
      if (!issuer.equals(chain.get(i).getSubjectX500Principal())) {
        all.stream()
            .filter(next -> next.getSubjectX500Principal().equals(issuer) && !chain.contains(next))
            .findFirst()
            .ifPresent(chain::add);
      }
    }
    return List.copyOf(chain);
  }
}
