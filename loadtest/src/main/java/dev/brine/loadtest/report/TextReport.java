package dev.brine.loadtest.report;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A report for a terminal or a log. */
public final class TextReport {
  private static final int PARAGRAPH_WIDTH = 100;

  private TextReport() {}

  public static void print(Report report, PrintWriter out) {
    for (Section section : report.sections) {
      out.println("== " + Escape.terminal(section.title()));
      section.paragraphs().forEach(paragraph -> printWrapped(paragraph, out));
      section.grids().forEach(grid -> print(grid, out));
      out.println();
    }
    report.warnings.forEach(warning -> out.println("Warning: " + Escape.terminal(warning)));
    out.flush();
  }

  private static void printWrapped(String paragraph, PrintWriter out) {
    out.println(
        Escape.terminal(paragraph)
            .replaceAll("(.{1," + PARAGRAPH_WIDTH + "})(?: |$)", "$1" + System.lineSeparator())
            .stripTrailing());
  }

  private static void print(Grid grid, PrintWriter out) {
    List<List<String>> lines = new ArrayList<>(List.of(grid.columns()));
    grid.rows()
        .forEach(
            row ->
                lines.add(
                    row.stream()
                        .limit(Grid.isHeading(row) ? 1 : row.size())
                        .map(Cell::withSpread)
                        .toList()));
    int[] widths = new int[grid.columns().size()];
    Arrays.setAll(
        widths,
        column ->
            lines.stream()
                .filter(line -> line.size() == widths.length)
                .mapToInt(line -> line.get(column).length())
                .max()
                .orElse(0));
    out.println();
    out.println(Escape.terminal(grid.title()));
    for (List<String> line : lines) {
      if (line.size() < widths.length) {
        out.println(" " + Escape.terminal(line.get(0)));
        continue;
      }
      StringBuilder text = new StringBuilder();
      for (int column = 0; column < widths.length; column++) {
        String cell = Escape.terminal(line.get(column));
        String padding = " ".repeat(widths[column] - line.get(column).length());
        text.append("  ").append(grid.isNumeric(column) ? padding + cell : cell + padding);
      }
      out.println(text.toString().stripTrailing());
    }
  }
}
