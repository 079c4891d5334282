package dev.brine.loadtest.replay;

import dev.brine.loadtest.report.Escape;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Where the requests, keys and sizes are in a file, as worked out from its first lines. */
final class Layout {
  static final int NO_COLUMN = -1;

  private static final int MAX_HEADINGS = 8;
  private static final Pattern USUAL_HEADER =
      Pattern.compile("(?i)(\\w+[ _-])?(keys?|ids?|url|path|name|object|item|size|bytes)");

  /** What can set a heading apart from all the values below it. */
  private static final List<Predicate<String>> TRAITS_OF_DATA =
      Stream.of("[\\d.,+-]+", ".*\\d.*", "\\S+", "/.*", ".*[:/].*")
          .map(trait -> Pattern.compile(trait).asMatchPredicate())
          .toList();

  final Delimiter delimiter;
  final int fieldCount;
  final int keyIndex;
  final int sizeIndex;

  /** The titles and the header. */
  final List<Line> headings;

  private final TextLines source;
  private final List<Line> sample;
  private final List<List<String>> rows;

  Layout(TextLines source, List<Line> sample, TraceFormat format) {
    this.source = source;
    this.sample = sample;
    delimiter = format.delimiter() != null ? format.delimiter() : detectDelimiter(format);
    rows = sample.stream().map(line -> delimiter.split(line.text())).toList();
    fieldCount = usualFieldCount(delimiter);
    headings = List.copyOf(sample.subList(0, countHeadings(format)));
    if (format.keyColumn() == null && laterHalf(rows).stream().anyMatch(row -> filled(row) > 1)) {
      throw source.problem(
          sample.get(sample.size() / 2).number(),
          "it has %d %s-separated columns. Choose one with --key-column, or pass --delimiter none if the whole line is the key."
              .formatted(fieldCount, delimiter));
    }
    keyIndex = format.keyColumn() == null ? firstFilledColumn() : indexOf(format.keyColumn());
    sizeIndex = format.sizeColumn() == null ? NO_COLUMN : indexOf(format.sizeColumn());
  }

  /** Titles stand at the top, so the later lines show what data looks like. */
  static <T> List<T> laterHalf(List<T> all) {
    return all.subList(Math.min(MAX_HEADINGS, all.size() / 2), all.size());
  }

  private static long filled(List<String> row) {
    return row.stream().filter(field -> !field.isEmpty()).count();
  }

  private int firstFilledColumn() {
    List<String> row = rows.get(rows.size() - 1);
    return IntStream.range(0, row.size()).filter(i -> !row.get(i).isEmpty()).findFirst().orElse(0);
  }

  private Delimiter detectDelimiter(TraceFormat format) {
    List<Line> body = laterHalf(sample);
    // Keys often hold spaces and bars, so those count only when a column was asked for.
    Delimiter last = format.keyColumn() == null ? Delimiter.COMMA : Delimiter.SPACE;
    for (Delimiter candidate : EnumSet.range(Delimiter.TAB, last)) {
      long split = body.stream().filter(line -> candidate.split(line.text()).size() > 1).count();
      if (split > 0.7 * body.size()) {
        return candidate;
      }
    }
    return Delimiter.NONE;
  }

  private int usualFieldCount(Delimiter candidate) {
    List<Integer> counts =
        laterHalf(sample).stream().map(line -> candidate.split(line.text()).size()).toList();
    return Collections.max(counts, Comparator.comparingInt(n -> Collections.frequency(counts, n)));
  }

  private int countHeadings(TraceFormat format) {

    for (String column : Arrays.asList(format.keyColumn(), format.sizeColumn())) {
      if (column != null && !isNumber(column)) {
        return headerWith(column) + 1;
      }
    }
    int count = 0;
    while (format.skipLines() == null
        && count < Math.min(MAX_HEADINGS, rows.size() - 1)
        && isHeading(count)) {
      count++;
    }
    return count;
  }

  /** A title does not span the columns. A header has no number, and is unlike its data. */
  private boolean isHeading(int index) {
    List<String> row = rows.get(index);
    List<List<String>> body = laterHalf(rows.subList(index + 1, rows.size()));
    if (row.isEmpty()) {
      return false; // A quoted field goes on in the next line.
    } else if (row.size() < fieldCount || (filled(row) == 1 && filled(body.get(0)) > 1)) {
      return true;
    }
    boolean unlikeData = false;
    for (int column = 0; column < row.size(); column++) {
      int at = column;
      String cell = row.get(column);
      List<String> below = body.stream().filter(r -> at < r.size()).map(r -> r.get(at)).toList();
      if (cell.isEmpty()) {
        continue;
      } else if (below.contains(cell) || cell.matches("[\\d.,]+")) {
        return false;
      }
      unlikeData |= differs(cell, below);
    }
    return unlikeData;
  }

  private static boolean differs(String cell, List<String> below) {
    return USUAL_HEADER.matcher(cell).matches()
        || TRAITS_OF_DATA.stream()
            .anyMatch(trait -> !trait.test(cell) && below.stream().allMatch(trait));
  }

  private static boolean isNumber(String column) {
    return column.matches("\\d{1,6}");
  }

  private int indexOf(String column) {
    if (!isNumber(column)) {
      return positionIn(rows.get(headerWith(column)), column);
    }
    int number = Integer.parseInt(column);
    if (number < 1 || number > fieldCount) {
      throw source.problem(
          sample.get(sample.size() / 2).number(),
          "there is no column %d. Columns count from 1, and this line has %d."
              .formatted(number, fieldCount));
    }
    return number - 1;
  }

  private int headerWith(String name) {
    int firstFull = -1;
    for (int index = 0; index < rows.size(); index++) {
      List<String> row = rows.get(index);
      if (positionIn(row, name) != NO_COLUMN && (row.size() > 1 || fieldCount == 1)) {
        if (row.stream().filter(field -> isNamed(field, name)).count() > 1) {
          throw source.problem(
              sample.get(index).number(),
              "two columns are named %s. Choose one by its number."
                  .formatted(Escape.excerpt(name)));
        }
        return index;
      } else if (firstFull < 0 && row.size() == fieldCount) {
        firstFull = index;
      }
    }
    Line first = sample.get(Math.max(0, firstFull));
    throw source.problem(
        first.number(),
        "no column is named %s in %s. Give a name from the header, or a number from 1."
            .formatted(Escape.excerpt(name), Escape.excerpt(first.text())));
  }

  private static int positionIn(List<String> row, String name) {
    return IntStream.range(0, row.size())
        .filter(i -> isNamed(row.get(i), name))
        .findFirst()
        .orElse(NO_COLUMN);
  }

  /** Logs often write their header as a comment. */
  private static boolean isNamed(String field, String name) {
    return field.replaceFirst("^#\\s*", "").equalsIgnoreCase(name.strip());
  }
}
