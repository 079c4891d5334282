package dev.brine.client.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.brine.client.Codec;
import java.util.Arrays;

/** The codecs that {@link Codec} hands out. */
public final class BuiltInCodecs {
  public static final Codec<byte[]> BYTES = new Bytes();
  public static final Codec<String> UTF8 = new Utf8();

  private BuiltInCodecs() {}

  private static final class Bytes implements Codec<byte[]> {
    @Override
    public byte[] encode(byte[] value) {
      return value;
    }

    @Override
    public byte[] decode(byte[] bytes) {
      return bytes;
    }
  }

  /** Converts in the JDK's fast, lenient way, and checks only text that may have suffered. */
  private static final class Utf8 implements Codec<String> {
    @Override
    public byte[] encode(String value) {
      for (int i = 0; i < value.length(); i++) {
        if (Character.isSurrogate(value.charAt(i))) {
          if (!UTF_8.newEncoder().canEncode(value)) {
            throw new IllegalArgumentException("The text has half a surrogate pair.");
          }
          break;
        }
      }
      return value.getBytes(UTF_8);
    }

    @Override
    public String decode(byte[] bytes) {
      String text = new String(bytes, UTF_8);
      if (text.indexOf('\uFFFD') >= 0 && !Arrays.equals(text.getBytes(UTF_8), bytes)) {
        throw new IllegalArgumentException("The stored value is not UTF-8 text.");
      }
      return text;
    }
  }
}
