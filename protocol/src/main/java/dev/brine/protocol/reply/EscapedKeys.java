package dev.brine.protocol.reply;

import java.io.ByteArrayOutputStream;
import java.util.HexFormat;

/** The {@code %XX} form in which {@code scan}, {@code flush_prefix} and hot keys carry a key. */
public final class EscapedKeys {
  private static final HexFormat HEX = HexFormat.of().withUpperCase();

  private EscapedKeys() {}

  /** Escapes every byte that is not visible ASCII, and also '%' and '*'. */
  public static String escape(byte[] key) {
    var text = new StringBuilder(key.length);
    for (byte b : key) {
      if (b > ' ' && b < 0x7f && b != '%' && b != '*') {
        text.append((char) b);
      } else {
        HEX.toHexDigits(text.append('%'), b);
      }
    }
    return text.toString();
  }

  /** Undoes {@link #escape}. A '%' without two hex digits after it stands for itself. */
  public static byte[] unescape(String text) {
    var key = new ByteArrayOutputStream(text.length());
    int at = 0;
    while (at < text.length()) {
      if (isEscapeAt(text, at)) {
        key.write(HexFormat.fromHexDigits(text, at + 1, at + 3));
        at += 3;
      } else {
        key.write(text.charAt(at++));
      }
    }
    return key.toByteArray();
  }

  private static boolean isEscapeAt(String text, int at) {
    return text.charAt(at) == '%'
        && at + 2 < text.length()
        && HexFormat.isHexDigit(text.charAt(at + 1))
        && HexFormat.isHexDigit(text.charAt(at + 2));
  }
}
