package dev.brine.loadtest.replay;

import dev.brine.loadtest.report.Escape;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads a key per line, or a table with a key and perhaps a size. */
final class TableReader {

  private static final int MAX_LINES_PER_ROW = 50;

  /** Spreadsheets add ".0" or ",00". Three zeros could be a thousand, so they are refused. */
  private static final Pattern SIZE = Pattern.compile("\\+?(\\d{1,10})(?:[.,]00?)?");

  private final TextLines lines;

  TableReader(TextLines lines) {
    this.lines = lines;
  }

  void read(Trace trace, TraceFormat format, int limit) throws IOException {
    Layout layout = new Layout(lines, lines.sample(), format);
    for (Line heading : layout.headings) {
      lines.nextRow();
      trace.remarkHeading(heading);
    }
    readRequests(trace, layout, limit);
  }

  private void readRequests(Trace trace, Layout layout, int limit) throws IOException {
    // Files that were joined end to end repeat their headings.
    Set<String> headings = layout.headings.stream().map(Line::text).collect(Collectors.toSet());
    boolean hasColumns = layout.fieldCount > 1;
    for (Line line; trace.length() < limit && (line = lines.nextRow()) != null; ) {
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
      Line more = joined < MAX_LINES_PER_ROW ? lines.nextRow() : null;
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
    if (!size.matches() || Long.parseLong(size.group(1)) > Trace.MAX_SIZE_BYTES) {
      throw lines.problem(
          line.number(),
          "the size is %s. Write a whole number of bytes up to 1 GiB, with no unit or separator."
              .formatted(Escape.excerpt(field)));
    }
    return Integer.parseInt(size.group(1));
  }
}
