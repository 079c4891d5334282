package dev.brine.loadtest.replay;

import static java.util.Objects.requireNonNull;

import dev.brine.loadtest.report.Escape;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Tells and reads the text formats in which public traces come. */
final class PublicText {
  private static final int MAX_HEADINGS = 8;
  private static final int MAX_BLOCKS = 1 << 24;
  private static final String NUMBER = "[-+]?\\d+(?:\\.\\d+)?";
  private static final Pattern NUMBERS = Pattern.compile(NUMBER + "(?:\\s+" + NUMBER + "){2,}");

  private static final Map<FileFormat, Pattern> ROWS =
      Map.of(
          FileFormat.LIRS, Pattern.compile("\\*|\\d+"),
          FileFormat.ARC, Pattern.compile("(\\d{1,18})\\s+(\\d{1,9})\\s+(\\d+)\\s+\\d+"),
          FileFormat.LRB,
              Pattern.compile("(" + NUMBER + ")\\s+(-?\\d+)\\s+(\\d{1,18})(?:\\s+" + NUMBER + ")*"),
          // Some of its keys hold commas.
          FileFormat.TWITTER,
              Pattern.compile(
                  "("
                      + NUMBER
                      + ")\\s*,\\s*(.+?)\\s*,\\s*(\\d{1,9})\\s*,\\s*(\\d{1,9})\\s*,[^,]*,\\s*(gets?|set|add|replace|cas|append|prepend|delete|incr|decr)\\s*,\\s*(\\d{1,18})"));

  private final FileFormat format;
  private final TextLines lines;
  private final Trace trace;
  private final RecordedCache recorded;

  PublicText(FileFormat format, TextLines lines, Trace trace) {
    this.format = format;
    this.lines = lines;
    this.trace = trace;
    this.recorded = new RecordedCache(trace);
  }

  /** Refuses rows of numbers that fit no format, since each would be a key of its own. */
  static FileFormat detect(TextLines lines) throws IOException {
    List<Line> body = Layout.laterHalf(lines.sample());
    List<String> rows = body.stream().map(line -> line.text().strip()).toList();
    if (allMatch(rows, FileFormat.TWITTER)) {
      return FileFormat.TWITTER;
    } else if (allMatch(rows, FileFormat.LIRS)) {
      return FileFormat.LIRS;
    } else if (allMatch(rows, FileFormat.ARC) && column(rows, 2).allMatch(unused -> unused == 0)) {
      return FileFormat.ARC;
    } else if (allMatch(rows, FileFormat.LRB) && mostlyRises(column(rows, 0).toArray())) {
      return FileFormat.LRB;
    } else if (rows.stream().allMatch(NUMBERS.asMatchPredicate())) {
      throw lines.problem(
          body.get(0).number(),
          "it has columns of numbers in no known format. Pass --format, or choose one with --key-column.");
    }
    return FileFormat.TABLE;
  }

  private static boolean allMatch(List<String> rows, FileFormat format) {
    return rows.stream().allMatch(requireNonNull(ROWS.get(format)).asMatchPredicate());
  }

  private static DoubleStream column(List<String> rows, int index) {
    return rows.stream()
        .mapToDouble(row -> Double.parseDouble(Delimiter.SPACE.split(row).get(index)));
  }

  private static boolean mostlyRises(double[] times) {
    return IntStream.range(1, times.length).filter(i -> times[i] < times[i - 1]).count()
        <= times.length / 10;
  }

  void read(int limit) throws IOException {
    Matcher row = requireNonNull(ROWS.get(format)).matcher("");
    int headings = 0;
    for (Line line; trace.length() < limit && (line = lines.nextRow()) != null; ) {
      if (row.reset(line.text().strip()).matches()) {
        add(row, line, limit);
      } else if (trace.length() == 0 && headings++ < MAX_HEADINGS) {
        trace.remarkHeading(line);
      } else if (format == FileFormat.LIRS) {
        trace.add(line.text().strip(), 0);
      } else {
        throw lines.problem(
            line.number(),
            "%s is not a row of the %s format.".formatted(Escape.excerpt(line.text()), format));
      }
    }
  }

  private void add(Matcher row, Line line, int limit) {
    switch (format) {
      case ARC -> {
        long first = Long.parseLong(row.group(1));
        int count = Integer.parseInt(row.group(2));
        if (count > MAX_BLOCKS) {
          throw lines.problem(
              line.number(),
              "it asks for %d blocks at once, and the most is %d.".formatted(count, MAX_BLOCKS));
        }
        for (long block = first; block < first + count && trace.length() < limit; block++) {
          trace.add(block, 0);
        }
      }
      case LRB ->
          trace.add(
              row.group(2), (int) Math.min(Long.parseLong(row.group(3)), Trace.MAX_SIZE_BYTES));
      case TWITTER ->
          recorded.add(
              Double.parseDouble(row.group(1)),
              row.group(2),
              row.group(5),
              Integer.parseInt(row.group(3)),
              Integer.parseInt(row.group(4)),
              Long.parseLong(row.group(6)));
      default -> {
        if (!row.group().equals("*")) {
          trace.add(row.group(), 0);
        }
      }
    }
  }
}
