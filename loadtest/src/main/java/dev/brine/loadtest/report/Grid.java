package dev.brine.loadtest.report;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/** A table of results. */
public record Grid(String title, List<String> columns, List<List<Cell>> rows) {
  public Grid(String title, List<String> columns) {
    this(title, List.copyOf(columns), new ArrayList<>());
  }

  public void add(String label, List<Cell> cells) {
    if (1 + cells.size() != columns.size()) {
      throw new IllegalArgumentException("The row " + label + " does not fit " + columns);
    }
    rows.add(Stream.concat(Stream.of(Cell.of(label)), cells.stream()).toList());
  }

  public void add(String label, Cell... cells) {
    add(label, List.of(cells));
  }

  /** A row that names those below it. */
  public void addHeading(String text) {
    add(text, Collections.nCopies(columns.size() - 1, Cell.of("")));
  }

  static boolean isHeading(List<Cell> row) {
    return row.stream().skip(1).allMatch(cell -> cell.text().isEmpty());
  }

  boolean isNumeric(int column) {
    return rows.stream().anyMatch(row -> row.get(column).figure() != null);
  }
}
