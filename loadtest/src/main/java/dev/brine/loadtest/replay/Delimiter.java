package dev.brine.loadtest.replay;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;

/** What separates the fields of a row. Where several would do, the first here is taken. */
public enum Delimiter {
  TAB('\t'),
  SEMICOLON(';'),
  COMMA(','),
  PIPE('|'),
  SPACE(' '),
  /** The whole line is the key. */
  NONE('\n');

  private final char character;

  Delimiter(char character) {
    this.character = character;
  }

  /** The fields without their quotes and surrounding space, or none if a quote is left open. */
  List<String> split(String line) {
    if (this == NONE) {
      String key = line.strip();
      boolean quoted = key.length() > 1 && key.startsWith("\"") && key.endsWith("\"");
      return List.of(quoted ? key.substring(1, key.length() - 1).replace("\"\"", "\"") : key);
    }
    String row = this == SPACE ? line.strip().replaceAll("\\s+", " ") : line;
    if (row.indexOf('"') >= 0) {
      return splitQuoted(row);
    }
    List<String> fields = new ArrayList<>();
    int start = 0;
    for (int end; (end = row.indexOf(character, start)) >= 0; start = end + 1) {
      fields.add(row.substring(start, end).strip());
    }
    fields.add(row.substring(start).strip());
    return fields;
  }

  private List<String> splitQuoted(String row) {
    CSVFormat format =
        CSVFormat.RFC4180
            .builder()
            .setDelimiter(character)
            .setIgnoreSurroundingSpaces(true)
            .setTrailingData(true)
            .get();
    try (CSVParser parser = CSVParser.parse(row, format)) {
      return parser.stream()
          .limit(1)
          .flatMap(record -> record.stream().map(String::strip))
          .toList();
    } catch (IOException | UncheckedIOException e) {
      return List.of();
    }
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
