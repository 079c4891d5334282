package dev.brine.loadtest.report;

import static java.util.stream.Collectors.joining;

import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A report, or one section of it, in Markdown. Charts are links to files in {@link #CHARTS}. */
final class MarkdownReport {
  static final String CHARTS = "charts";

  private MarkdownReport() {}

  static String render(Report report) {
    StringBuilder text = new StringBuilder("# " + Escape.markdown(report.title) + "\n\n");
    report
        .facts()
        .forEach((name, fact) -> text.append("- " + name + ": " + Escape.markdown(fact) + "\n"));
    text.append('\n').append(Report.SPREAD_LEGEND).append("\n\n");
    text.append(warnings(report));
    for (Section section : report.sections) {
      text.append("## " + Escape.markdown(section.title()) + "\n\n").append(body(section));
    }
    return text.toString().stripTrailing() + "\n";
  }

  /** A section that stands alone in another page, so it says how and where it was measured. */
  static String excerpt(Report report, Section section) {
    String command = Escape.terminal(report.commandLine).replace("<!--", "<!''--");
    String origin = report.machine.get("Processor") + "; " + report.versionLine() + ".";
    return "    "
        + command
        + "\n\n"
        + Escape.markdown(origin)
        + "\n\n"
        + warnings(report)
        + body(section);
  }

  private static String warnings(Report report) {
    return report.warnings.stream()
        .map(warning -> "> " + Escape.markdown(warning) + "\n\n")
        .collect(joining());
  }

  private static String body(Section section) {
    StringBuilder text = new StringBuilder();
    section.paragraphs().forEach(paragraph -> text.append(Escape.markdown(paragraph) + "\n\n"));
    for (int i = 0; i < section.charts().size(); i++) {
      String title = Escape.markdown(section.charts().get(i).title());
      text.append("![" + title + "](" + CHARTS + "/" + section.chartFileName(i) + ")\n\n");
    }
    for (Grid grid : section.grids()) {
      text.append("**" + Escape.markdown(grid.title()) + "**\n\n");
      text.append(row(grid.columns().stream()));
      text.append(
          row(
              IntStream.range(0, grid.columns().size())
                  .mapToObj(i -> grid.isNumeric(i) ? "--:" : "---")));
      grid.rows()
          .forEach(
              cells ->
                  text.append(
                      Grid.isHeading(cells)
                          ? "| **" + Escape.markdown(cells.get(0).text()) + "** |\n"
                          : row(cells.stream().map(Cell::withSpread))));
      text.append('\n');
    }
    return text.toString();
  }

  private static String row(Stream<String> cells) {
    return cells.map(Escape::markdown).collect(joining(" | ", "| ", " |\n"));
  }
}
