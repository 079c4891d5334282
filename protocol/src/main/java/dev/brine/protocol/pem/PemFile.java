package dev.brine.protocol.pem;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The blocks of a PEM file. Each fault is an {@link IllegalArgumentException} that names the file.
 */
public final class PemFile {
  private static final int MAX_BYTES = 1 << 20;
  private static final Pattern BEGIN = Pattern.compile("-----BEGIN ([A-Z0-9 -]+?)-----");

  record Block(String label, String body) {}

  private final Path path;
  private final List<Block> blocks = new ArrayList<>();

  public PemFile(Path path) {
    this.path = path;
    String text = read();
    for (Matcher begin = BEGIN.matcher(text); begin.find(); ) {
      String end = "-----END " + begin.group(1) + "-----";
      int endAt = text.indexOf(end, begin.end());
      if (endAt < 0) {
        throw fault("is cut short: it lacks an \"" + end + "\" line", null);
      }
      blocks.add(new Block(begin.group(1), text.substring(begin.end(), endAt)));
      begin.region(endAt, text.length());
    }
  }

  private String read() {
    try (InputStream in = Files.newInputStream(path)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw fault("is over 1 MiB, so it is no PEM file", null);
      }
      // PEM is ASCII, so without its zero bytes a UTF-16 file reads the same. A byte-order mark
      // falls outside the blocks, like any comment.
      return new String(bytes, ISO_8859_1).replace("\0", "");
    } catch (NoSuchFileException e) {
      throw fault("does not exist", e);
    } catch (IOException e) {
      throw fault(
          "cannot be read: "
              + (e instanceof AccessDeniedException ? "permission denied" : e.getMessage()),
          e);
    }
  }

  public List<X509Certificate> certificates() {
    List<X509Certificate> certificates = new ArrayList<>();
    try {
      CertificateFactory factory = CertificateFactory.getInstance("X.509");
      for (Block block : blocks("CERTIFICATE")) {
        certificates.add(
            (X509Certificate) factory.generateCertificate(new ByteArrayInputStream(decode(block))));
      }
    } catch (CertificateException e) {
      throw fault("holds a damaged certificate: " + e.getMessage(), e);
    }
    return certificates;
  }

  /** Those whose label ends so, of which there must be one. */
  List<Block> blocks(String label) {
    List<Block> found = blocks.stream().filter(block -> block.label.endsWith(label)).toList();
    if (found.isEmpty()) {
      String what = label.equals("CERTIFICATE") ? "certificate" : "key";
      throw fault("has no \"-----BEGIN " + label + "-----\" line, so it is no PEM " + what, null);
    }
    return found;
  }

  byte[] decode(Block block) {
    try {
      return Base64.getDecoder().decode(block.body.replaceAll("\\s+", ""));
    } catch (IllegalArgumentException e) {
      throw fault("has a " + block.label + " block that is not Base64: " + e.getMessage(), e);
    }
  }

  IllegalArgumentException fault(String problem, @Nullable Throwable cause) {
    return new IllegalArgumentException(path + " " + problem + ".", cause);
  }
}
