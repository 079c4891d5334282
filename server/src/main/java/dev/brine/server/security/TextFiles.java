package dev.brine.server.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.brine.server.SetupException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Reads small text files as editors save them: UTF-8 or UTF-16, with any line ending. */
public final class TextFiles {
  private static final int MAX_BYTES = 1 << 20;

  private TextFiles() {}

  /** The lines, without the white space around them. */
  public static List<String> readLines(Path path, String what) {
    try (InputStream in = Files.newInputStream(path)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw new IOException("it is over 1 MiB");
      }
      String text = charsetOf(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
      if (text.indexOf('\0') >= 0) {
        throw new CharacterCodingException();
      }
      // Joining files leaves byte-order marks in the middle too.
      return text.replace("\uFEFF", "").lines().map(String::strip).toList();
    } catch (CharacterCodingException e) {
      throw new SetupException(
          "The %s %s is not UTF-8 text. Save it as UTF-8.".formatted(what, path), e);
    } catch (IOException e) {
      throw new SetupException(
          "Cannot read the %s %s: %s.".formatted(what, path, SetupException.reason(e)), e);
    }
  }

  private static Charset charsetOf(byte[] bytes) {
    int mark = bytes.length < 2 ? 0 : (bytes[0] & 0xFF) << 8 | (bytes[1] & 0xFF);
    return mark == 0xFEFF || mark == 0xFFFE ? StandardCharsets.UTF_16 : UTF_8;
  }
}
