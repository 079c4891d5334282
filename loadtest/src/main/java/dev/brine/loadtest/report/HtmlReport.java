package dev.brine.loadtest.report;

import java.util.List;

/** A report as one page that needs no other file, no script and no network. */
final class HtmlReport {
  private final StringBuilder html = new StringBuilder();

  private HtmlReport() {}

  static String render(Report report) {
    HtmlReport page = new HtmlReport();
    page.head(report);
    report.sections.forEach(page::section);
    return page.html.append("</body>\n</html>\n").toString();
  }

  private void head(Report report) {
    html.append(
        """
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
        """);
    element("title", report.title);
    html.append("<style>\n")
        .append(Machine.resource("report.css"))
        .append("</style>\n</head>\n<body>\n");
    element("h1", report.title);
    html.append("<dl>\n");
    report
        .facts()
        .forEach(
            (name, fact) -> {
              element("dt", name);
              element("dd", fact);
            });
    html.append("</dl>\n");
    element("p", Report.SPREAD_LEGEND);
    if (!report.warnings.isEmpty()) {
      html.append("<ul class=\"warnings\">\n");
      report.warnings.forEach(warning -> element("li", warning));
      html.append("</ul>\n");
    }
  }

  private void section(Section section) {
    element("h2", section.title());
    section.paragraphs().forEach(paragraph -> element("p", paragraph));
    section.charts().forEach(chart -> html.append(chart.toSvg()));
    section.grids().forEach(this::table);
  }

  private void table(Grid grid) {
    html.append("<div class=\"scroll\"><table>\n");
    element("caption", grid.title());
    row(grid, "th", grid.columns().stream().map(Cell::of).toList());
    grid.rows().forEach(row -> row(grid, Grid.isHeading(row) ? "th" : "td", row));
    html.append("</table></div>\n");
  }

  private void row(Grid grid, String tag, List<Cell> cells) {
    html.append("<tr>");
    for (int column = 0; column < cells.size(); column++) {
      Cell cell = cells.get(column);
      html.append('<').append(tag).append(grid.isNumeric(column) ? " class=\"number\">" : ">");
      html.append(Escape.xml(cell.text()));
      if (!cell.spread().isEmpty()) {
        html.append(" <small>").append(cell.spread()).append("</small>");
      }
      html.append("</").append(tag).append('>');
    }
    html.append("</tr>\n");
  }

  private void element(String tag, String text) {
    html.append("<%1$s>%2$s</%1$s>".formatted(tag, Escape.xml(text))).append('\n');
  }
}
