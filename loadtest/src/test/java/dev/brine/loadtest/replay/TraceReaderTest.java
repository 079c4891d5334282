package dev.brine.loadtest.replay;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

class TraceReaderTest {
  private static final TraceFormat DETECT = new TraceFormat(null, null, null, null, null);
  private static final String PLAIN = "k1\nké2\nk1\nk3\nké2\nk1\nk4\n";
  private static final String CSV =
      "1,k1,10\n2,ké2,20\n3,k1,10\n4,k3,30\n5,ké2,20\n6,k1,10\n7,k4,40\n";
  private static final String HEADER = "time,key,size\n";
  private static final List<Integer> KEYS = List.of(0, 1, 0, 2, 1, 0, 3);
  private static final TraceFormat BY_NAME = new TraceFormat("key", "size", null, null, null);
  private static final TraceFormat BY_NUMBER = new TraceFormat("2", "3", null, null, null);

  @TempDir Path folder;

  private Trace read(byte[] content, TraceFormat format) throws IOException {
    return TraceReader.read(
        Files.write(folder.resolve("trace"), content), format, Trace.MAX_REQUESTS);
  }

  private List<Integer> keys(byte[] content, TraceFormat format) throws IOException {
    try (Trace trace = read(content, format)) {
      return IntStream.range(0, trace.length()).mapToObj(trace::keyAt).toList();
    }
  }

  private List<Integer> keys(String content, TraceFormat format) throws IOException {
    return keys(content.getBytes(UTF_8), format);
  }

  private static byte[] compress(byte[] content, boolean xz) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out =
        xz ? new XZOutputStream(bytes, new LZMA2Options(0)) : new GZIPOutputStream(bytes)) {
      out.write(content);
    }
    return bytes.toByteArray();
  }

  private static Map<String, byte[]> asPeopleSaveIt(String text) throws IOException {
    Map<String, byte[]> forms = new LinkedHashMap<>();
    for (String charset : List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE")) {
      forms.put(charset + " with a mark", ("\uFEFF" + text).getBytes(Charset.forName(charset)));
    }
    for (Charset charset : List.of(UTF_8, UTF_16LE, UTF_16BE, ISO_8859_1)) {
      forms.put(charset.name(), text.getBytes(charset));
    }
    forms.put("gzip", compress(("\uFEFF" + text).getBytes(UTF_16LE), false));
    forms.put("xz", compress(text.getBytes(UTF_8), true));
    Map.of(
            "CRLF", text.replace("\n", "\r\n"),
            "CR", text.replace("\n", "\r"),
            "no last line end", text.strip(),
            "blank lines", "\n" + text.replace("\n", "\n \n"),
            "empty rows", text + ",,\n,,\n",
            "title", "Access trace, 2024\n\n" + text,
            "semicolons", text.replace(',', ';'),
            "tabs", text.replace(',', '\t'),
            "padding", text.replace(",", " , ").replace("\n", "  \n"),
            "quotes", text.replaceAll("[^,\n]+", "\"$0\""))
        .forEach((name, form) -> forms.put(name, form.getBytes(UTF_8)));
    return forms;
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "key\n", "Product\n"})
  void aKeyPerLineReadsTheSameHoweverItIsSaved(String header) throws IOException {
    for (var form : asPeopleSaveIt(header + PLAIN).entrySet()) {
      assertThat(keys(form.getValue(), DETECT)).as(form.getKey()).isEqualTo(KEYS);
    }
  }

  @ParameterizedTest
  @CsvSource({"true, true", "true, false", "false, false"})
  void aTableReadsTheSameHoweverItIsSaved(boolean hasHeader, boolean byName) throws IOException {
    for (var form : asPeopleSaveIt((hasHeader ? HEADER : "") + CSV).entrySet()) {
      TraceFormat format = byName ? BY_NAME : BY_NUMBER;
      assertThat(keys(form.getValue(), format)).as(form.getKey()).isEqualTo(KEYS);
      try (Trace trace = read(form.getValue(), format)) {
        assertThat(trace.totalWeight()).as(form.getKey()).isEqualTo(100);
      }
    }
  }

  @Test
  void aGuessedHeadingIsReportedAndCanBeOverruled() throws IOException {
    try (Trace trace = read(("home\n" + PLAIN).getBytes(UTF_8), DETECT)) {
      assertThat(trace.remarks()).endsWith("Line 1, \"home\", was taken as a heading.");
    }
    assertThat(keys("home\n" + PLAIN, new TraceFormat(null, null, null, 0, null))).hasSize(8);
    assertThat(keys("a,b\n".repeat(500) + PLAIN, new TraceFormat(null, null, null, 500, null)))
        .isEqualTo(KEYS);
  }

  @Test
  void aFirstKeyThatLooksLikeTheRestIsARequest() throws IOException {
    assertThat(keys("apple\npear\nplum\npear\n", DETECT)).containsExactly(0, 1, 2, 1);
    assertThat(keys("only\n", DETECT)).containsExactly(0);
  }

  @Test
  void quotedKeysMayHoldDelimitersAndLineEnds() throws IOException {
    assertThat(keys(HEADER + "0,\"a\nb\",1\n" + CSV, BY_NUMBER)).hasSize(8);
    assertThat(keys(HEADER + "1,\"a,b\",1\n2,\"a\nb\",1\n3,\"a,b\",1\n" + CSV, BY_NAME))
        .startsWith(0, 1, 0, 2)
        .hasSize(10);
  }

  @Test
  void spaceSeparatedAndJoinedFilesAreRead() throws IOException {
    assertThat(keys(CSV.replace(",", "   "), BY_NUMBER)).isEqualTo(KEYS);
    assertThat(keys(HEADER + CSV + "\uFEFF" + HEADER + CSV, BY_NAME)).hasSize(14);
  }

  @Test
  void keysInACodePageStayDistinct() throws IOException {
    assertThat(keys("é1\nè1\né1\n".getBytes(ISO_8859_1), DETECT)).containsExactly(0, 1, 0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "8,k5,1.234|the size is \"1.234\"",
        "8,k5,-1|the size is \"-1\"",
        "8,k5,99999999999|the size is",
        "8,,5|the key is empty",
        "8,k5|other lines have 3 comma-separated fields",
        "8,k,5,6|other lines have 3 comma-separated fields",
        "8,\"k5,5|a quote is never closed"
      })
  void aBadRowIsNamedWithItsCause(String row, String cause) {
    assertThatThrownBy(() -> keys((HEADER + CSV + "\n" + row).replace("\n", "\r\n"), BY_NAME))
        .hasMessageStartingWith("trace, line 10: " + cause);
  }

  @Test
  void aBadFileOrColumnIsNamedWithItsCause() throws IOException {
    byte[] xz = compress(PLAIN.getBytes(UTF_8), true);

    assertThatThrownBy(() -> keys(CSV, DETECT))
        .hasMessageContaining("Choose one with --key-column");
    assertThatThrownBy(() -> keys(CSV, BY_NAME))
        .hasMessageContaining("line 1: no column is named \"key\"");
    assertThatThrownBy(() -> keys(CSV, new TraceFormat("4", null, null, null, null)))
        .hasMessageContaining("no column 4");
    assertThatThrownBy(() -> keys("\n\n", DETECT)).hasMessage("trace holds no requests.");
    assertThatThrownBy(() -> keys("PK\3\4....", DETECT)).hasMessageContaining("zip file");
    assertThatThrownBy(() -> keys("first\nb\0c\n", DETECT))
        .hasMessageContaining("line 2: it holds a zero byte");
    assertThatThrownBy(() -> keys("k".repeat(70_000), DETECT))
        .hasMessageContaining("line 1: it is over");
    assertThatThrownBy(() -> keys(Arrays.copyOf(xz, xz.length - 9), DETECT))
        .hasMessageContaining("cut short");
  }
}
