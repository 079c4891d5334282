package dev.brine.protocol;

import java.io.ByteArrayOutputStream;
import java.util.HexFormat;
import java.util.function.IntPredicate;

/**
 * How keys appear in listings: {@code %XX} for a percent sign, for an asterisk, and for any byte
 * that is not visible ASCII. So any key fits in one token, and none reads as "all keys".
 */
public final class KeyEscaping {
  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  private KeyEscaping() {}

  public static String escape(byte[] key) {
    return escape(key, b -> b > ' ' && b < 0x7F && b != '%' && b != '*');
  }

  /** The stricter escaping of {@code lru_crawler metadump}: all but a URI's unreserved bytes. */
  public static String escapeAsUri(byte[] key) {
    return escape(key, b -> b > 0 && (Character.isLetterOrDigit(b) || "-._~".indexOf(b) >= 0));
  }

  private static String escape(byte[] key, IntPredicate isPlain) {
    StringBuilder text = new StringBuilder(key.length);
    for (byte b : key) {
      if (isPlain.test(b)) {
        text.append((char) b);
      } else {
        text.append('%').append(HEX.toHexDigits(b));
      }
    }
    return text.toString();
  }

  /** Takes text with one character per byte. A percent sign that starts no escape is itself. */
  public static byte[] unescape(String text) {
    ByteArrayOutputStream key = new ByteArrayOutputStream(text.length());
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) == '%'
          && i + 2 < text.length()
          && HexFormat.isHexDigit(text.charAt(i + 1))
          && HexFormat.isHexDigit(text.charAt(i + 2))) {
        key.write(HexFormat.fromHexDigits(text, i + 1, i + 3));
        i += 2;
      } else {
        key.write(text.charAt(i));
      }
    }
    return key.toByteArray();
  }
}
