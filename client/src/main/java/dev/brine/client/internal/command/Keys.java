package dev.brine.client.internal.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.brine.protocol.Limits;
import java.util.Arrays;
import java.util.Optional;

/** The one way from a caller's key to the wire. What passes here cannot inject a command. */
final class Keys {
  private Keys() {}

  static byte[] encode(String key) {
    if (key.isEmpty()) {
      throw new IllegalArgumentException("The key is empty.");
    }
    int index = indexOfForbidden(key);
    if (index >= 0) {
      // The key stays out of the message: it may be a secret, or hold a line break.
      throw new IllegalArgumentException(
          "The key has U+%04X at index %d. A key cannot hold a space, a control character or half a surrogate pair: encode or hash it first."
              .formatted((int) key.charAt(index), index));
    }
    return withinLimit("key", key.getBytes(UTF_8));
  }

  /** A prefix travels escaped, so it may hold any character. */
  static byte[] encodePrefix(String prefix) {
    if (!UTF_8.newEncoder().canEncode(prefix)) {
      throw new IllegalArgumentException("The prefix has half a surrogate pair.");
    }
    return withinLimit("prefix", prefix.getBytes(UTF_8));
  }

  /** Returns the string that {@link #encode} would turn into these bytes, if there is one. */
  static Optional<String> decode(byte[] key) {
    String text = new String(key, UTF_8);
    boolean valid = indexOfForbidden(text) < 0 && Arrays.equals(text.getBytes(UTF_8), key);
    return valid ? Optional.of(text) : Optional.empty();
  }

  /** A lone surrogate would be sent as '?', and so share an item with other keys. */
  private static int indexOfForbidden(String key) {
    int index = 0;
    while (index < key.length()) {
      int codePoint = key.codePointAt(index);
      if (codePoint == ' '
          || Character.isISOControl(codePoint)
          || (codePoint >= Character.MIN_SURROGATE && codePoint <= Character.MAX_SURROGATE)) {
        return index;
      }
      index += Character.charCount(codePoint);
    }
    return -1;
  }

  private static byte[] withinLimit(String what, byte[] bytes) {
    if (bytes.length > Limits.MAX_KEY_BYTES) {
      throw new IllegalArgumentException(
          "The %s is %d bytes in UTF-8, and the limit is %d."
              .formatted(what, bytes.length, Limits.MAX_KEY_BYTES));
    }
    return bytes;
  }
}
