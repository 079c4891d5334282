package dev.brine.client.internal.readthrough;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.brine.protocol.Limits;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.HexFormat;

/**
 * Turns any text into a key of one namespace. Part of the wire format.
 *
 * <p>Escaping works on UTF-16 units, so that even half a surrogate pair stays distinct. It also
 * takes {@code #} and the namespace's {@code :}, so no escaped text looks like a hashed one, and no
 * two pairs of namespace and key run together.
 */
final class EntryKeys {
  private static final int MAX_NAMESPACE_BYTES = 80;

  private final String prefix;

  EntryKeys(String namespace) {
    if (namespace.isEmpty()) {
      throw new IllegalArgumentException("The namespace is empty.");
    }
    prefix = fit(escape(namespace).replace(":", "%3a"), MAX_NAMESPACE_BYTES) + ":";
  }

  String of(String key) {
    return prefix + fit(escape(key), Limits.MAX_KEY_BYTES - prefix.length());
  }

  String ofGeneration() {
    return prefix + "#generation";
  }

  private static String escape(String text) {
    var escaped = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char unit = text.charAt(i);
      if (unit > 0xFF) {
        escaped.append("%u").append(HexFormat.of().toHexDigits(unit));
      } else if (unit <= ' ' || unit > '~' || unit == '%' || unit == '#') {
        escaped.append('%').append(HexFormat.of().toHexDigits((byte) unit));
      } else {
        escaped.append(unit);
      }
    }
    return escaped.toString();
  }

  private static String fit(String escaped, int maxBytes) {
    if (escaped.length() <= maxBytes) {
      return escaped;
    }
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(escaped.getBytes(US_ASCII));
      String suffix = "#" + Base64.getUrlEncoder().withoutPadding().encodeToString(digest);
      return escaped.substring(0, maxBytes - suffix.length()) + suffix;
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("This JVM has no SHA-256, which long keys need.", e);
    }
  }
}
