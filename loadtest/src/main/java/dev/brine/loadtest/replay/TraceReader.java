package dev.brine.loadtest.replay;

import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.replay.Layout.Line;
import dev.brine.loadtest.report.Escape;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reads a trace file in one pass: a key per line, or a table with a key and perhaps a size. */
public final class TraceReader {
  private static final int SAMPLE_LINES = 200;
  private static final int MAX_SIZE_BYTES = 1 << 30;
  private static final int MAX_LINES_PER_ROW = 50;

  /** Spreadsheets add ".0" or ",00". Three zeros could be a thousand, so they are refused. */
  private static final Pattern SIZE = Pattern.compile("\\+?(\\d{1,10})(?:[.,]00?)?");

  private final TextLines lines;
  private final Deque<Line> readAhead = new ArrayDeque<>();

  private TraceReader(TextLines lines) {
    this.lines = lines;
  }

  /** Reads at most {@code limit} requests. The path "-" is standard input. */
  public static Trace read(Path path, TraceFormat format, int limit) {
    boolean piped = path.toString().equals("-");
    if (Files.isDirectory(path)) {
      throw new LoadTestException(path + " is a folder. Name a trace file.");
    }
    String name = piped ? "standard input" : String.valueOf(path.getFileName());
    Trace trace = new Trace(name, format.sizeColumn() != null);
    try (InputStream in = piped ? System.in : open(path);
        TextLines lines = new TextLines(name, in)) {
      new TraceReader(lines).readInto(trace, format, limit);
      return trace;
    } catch (EOFException e) {
      trace.close();
      throw new LoadTestException(name + " is cut short: its compressed data ends early.");
    } catch (IOException e) {
      trace.close();
      throw new LoadTestException("Cannot read " + path, e);
    } catch (RuntimeException e) {
      trace.close();
      throw e;
    }
  }

  /** A channel's stream asks for its position, which a named pipe does not have. */
  private static InputStream open(Path path) throws IOException {
    return Files.isRegularFile(path) || !Files.exists(path)
        ? Files.newInputStream(path)
        : new FileInputStream(path.toFile());
  }

  private void readInto(Trace trace, TraceFormat format, int limit) throws IOException {
    int toSkip = Objects.requireNonNullElse(format.skipLines(), 0);
    while (toSkip > 0 && lines.next() != null) {
      toSkip--;
    }
    List<Line> sample = new ArrayList<>();
    for (Line line; sample.size() < SAMPLE_LINES && (line = nextFromFile()) != null; ) {
      sample.add(line);
    }
    if (!sample.isEmpty()) {
      Layout layout = new Layout(lines, sample, format);
      readAhead.addAll(sample.subList(layout.headings.size(), sample.size()));
      readRequests(trace, layout, limit);
      for (Line heading : layout.headings) {
        trace.remark(
            "Line %d, %s, was taken as a heading."
                .formatted(heading.number(), Escape.excerpt(heading.text())));
      }
    }
    if (trace.length() == 0) {
      throw new LoadTestException(trace.name() + " holds no requests.");
    }
  }

  private void readRequests(Trace trace, Layout layout, int limit) throws IOException {
    // Files that were joined end to end repeat their headings.
    Set<String> headings = layout.headings.stream().map(Line::text).collect(Collectors.toSet());
    boolean hasColumns = layout.fieldCount > 1;
    for (Line line; trace.length() < limit && (line = next()) != null; ) {
      if (!(hasColumns && headings.contains(line.text()))) {
        List<String> fields = fieldsOf(line, layout);
        String key = fields.get(layout.keyIndex);
        if (key.isEmpty()) {
          throw lines.problem(
              line.number(), "the key is empty in " + Escape.excerpt(line.text()) + ".");
        }
        trace.add(key, trace.hasSizes() ? size(line, fields.get(layout.sizeIndex)) : 0);
      }
    }
  }

  private List<String> fieldsOf(Line line, Layout layout) throws IOException {
    String row = line.text();
    List<String> fields = layout.delimiter.split(row);
    for (int joined = 1; fields.isEmpty(); joined++) {
      Line more = joined < MAX_LINES_PER_ROW ? next() : null;
      if (more == null) {
        throw lines.problem(
            line.number(), "a quote is never closed in " + Escape.excerpt(line.text()) + ".");
      }
      row += "\n" + more.text();
      fields = layout.delimiter.split(row);
    }
    boolean tooFew = fields.size() <= Math.max(layout.keyIndex, layout.sizeIndex);
    boolean tooMany =
        fields.size() > layout.fieldCount
            && !fields.stream().skip(layout.fieldCount).allMatch(String::isEmpty);
    if (tooFew || tooMany) {
      throw lines.problem(
          line.number(),
          "other lines have %d %s-separated fields, but %s has %d."
              .formatted(layout.fieldCount, layout.delimiter, Escape.excerpt(row), fields.size()));
    }
    return fields;
  }

  private int size(Line line, String field) {
    Matcher size = SIZE.matcher(field);
    if (!size.matches() || Long.parseLong(size.group(1)) > MAX_SIZE_BYTES) {
      throw lines.problem(
          line.number(),
          "the size is %s. Write a whole number of bytes up to 1 GiB, with no unit or separator."
              .formatted(Escape.excerpt(field)));
    }
    return Integer.parseInt(size.group(1));
  }

  private @Nullable Line next() throws IOException {
    return readAhead.isEmpty() ? nextFromFile() : readAhead.remove();
  }

  private @Nullable Line nextFromFile() throws IOException {
    for (String text; (text = lines.next()) != null; ) {
      if (!isEmptyRow(text)) {
        return new Line(lines.number(), text);
      }
    }
    return null;
  }

  /** A spreadsheet saves an empty row as its delimiters. */
  private static boolean isEmptyRow(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (" \t\f,;\"".indexOf(text.charAt(i)) < 0) {
        return false;
      }
    }
    return true;
  }
}
