package dev.brine.loadtest.replay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.brine.loadtest.LoadTestException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The lines of a file, whatever its encoding and its line ends. */
final class TextLines {
  private static final int MAX_LINE_CHARS = 1 << 16;
  private static final int SAMPLE_LINES = 200;
  private static final char BYTE_ORDER_MARK = '\uFEFF';
  private static final char DOS_END_OF_FILE = 0x1A;
  private static final Map<String, String> UNREADABLE_FORMATS =
      Map.of(
          "PK\3\4", "a zip file or an Excel workbook",
          "\320\317\021\340", "an Excel workbook",
          "BZh91AY", "compressed with bzip2");

  private final String name;
  private final Reader reader;
  private final boolean readsBytes;
  private final char[] buffer = new char[1 << 13];
  private final StringBuilder line = new StringBuilder();
  private final Deque<Line> readAhead = new ArrayDeque<>();
  private final List<Line> sample;
  private int position;
  private int limit;
  private boolean afterReturn;
  private long number;

  TextLines(String name, InputStream in, int skippedLines) throws IOException {
    this.name = name;
    String head = new String(TraceReader.peek(in, 8), ISO_8859_1);
    UNREADABLE_FORMATS.forEach(
        (magic, format) -> {
          if (head.startsWith(magic)) {
            throw new LoadTestException(
                "%s is %s. Save it as text or CSV: plain, gzip, xz or zstd."
                    .formatted(name, format));
          }
        });
    Charset charset = charsetOf(head);
    readsBytes = charset.equals(ISO_8859_1);
    reader = new InputStreamReader(in, charset.newDecoder());
    while (number < skippedLines && next() != null) {}
    for (Line row; readAhead.size() < SAMPLE_LINES && (row = readRow()) != null; ) {
      readAhead.add(row);
    }
    sample = List.copyOf(readAhead);
  }

  /** Without a byte-order mark, UTF-16 shows itself by the zero half of each ASCII character. */
  private static Charset charsetOf(String head) {
    if (head.startsWith("\377\376\0\0") || head.startsWith("\0\0\376\377")) {
      return Charset.forName("UTF-32");
    } else if (head.startsWith("\377\376") || head.matches("(?s)[^\0]\0[^\0]\0.*")) {
      return UTF_16LE;
    } else if (head.startsWith("\376\377") || head.matches("(?s)\0[^\0]\0[^\0].*")) {
      return UTF_16BE;
    }
    return ISO_8859_1;
  }

  /** The first rows. */
  List<Line> sample() {
    return sample;
  }

  /** The next line that is not empty, or null at the end. */
  @Nullable Line nextRow() throws IOException {
    return readAhead.isEmpty() ? readRow() : readAhead.remove();
  }

  private @Nullable Line readRow() throws IOException {
    for (String text; (text = next()) != null; ) {
      // A spreadsheet saves an empty row as its delimiters.
      if (!text.chars().allMatch(c -> " \t\f,;\"".indexOf(c) >= 0)) {
        return new Line(number, text);
      }
    }
    return null;
  }

  private @Nullable String next() throws IOException {
    line.setLength(0);
    number++;
    int allBits = 0;
    while (position < limit || fill()) {
      char c = buffer[position++];
      boolean endsCrLf = afterReturn && c == '\n';
      afterReturn = c == '\r';
      if (c == '\0') {
        throw problem(
            number,
            "it holds a zero byte, so this is not text in one encoding. Save it as UTF-8, or for big-endian 32-bit keys, pass --format cache2k.");
      } else if (line.length() == MAX_LINE_CHARS) {
        throw problem(number, "it is over 65,536 characters long. A trace has one request a line.");
      } else if (c != '\n' && c != '\r' && c != DOS_END_OF_FILE) {
        line.append(c);
        allBits |= c;
      } else if (c != DOS_END_OF_FILE && !endsCrLf) {
        return finish(allBits);
      }
    }
    return line.isEmpty() ? null : finish(allBits);
  }

  private boolean fill() throws IOException {
    try {
      limit = reader.read(buffer);
    } catch (CharacterCodingException e) {
      throw problem(number, "here or soon after, the UTF-16 text is damaged or cut short.");
    }
    position = 0;
    return limit > 0;
  }

  /** Keys need only stay distinct, so a line that is not UTF-8 may be in any code page. */
  private String finish(int allBits) {
    String text = line.toString();
    if (allBits < 0x80) {
      return text;
    } else if (readsBytes) {
      String decoded = new String(text.getBytes(ISO_8859_1), UTF_8);
      text = decoded.indexOf('\uFFFD') < 0 ? decoded : text;
    }
    return text.replace(String.valueOf(BYTE_ORDER_MARK), "").replace('\u00A0', ' ');
  }

  LoadTestException problem(long lineNumber, String cause) {
    return new LoadTestException(name + ", line " + lineNumber + ": " + cause);
  }
}
