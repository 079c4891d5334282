package dev.brine.server.insight;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** Builds a page. Every argument is escaped on its way in, so only a template can be markup. */
final class Html {
  private final StringBuilder page = new StringBuilder();

  @CanIgnoreReturnValue
  Html add(String template, Object... arguments) {
    Object[] safe =
        Stream.of(arguments)
            .map(each -> each instanceof Number ? each : escape(each.toString()))
            .toArray();
    page.append(String.format(Locale.ROOT, template, safe)).append('\n');
    return this;
  }

  private static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }

  /** The first row is the header. */
  void table(List<List<String>> rows) {
    add("<table>");
    for (int row = 0; row < rows.size(); row++) {
      add("<tr>");
      for (String cell : rows.get(row)) {
        add(row == 0 ? "<th>%s</th>" : "<td>%s</td>", cell);
      }
    }
    add("</table>");
  }

  /** A labelled bar, so much of the full width. */
  void bar(String label, double share, String value, boolean standsOut) {
    add(
        "<div class=\"bar%s\"><span>%s</span><div><i style=\"width:%.1f%%\"></i></div><span>%s</span></div>",
        standsOut ? " marked" : "", label, 100 * share, value);
  }

  /** Values from 0 up to a top, in so many steps that end at the right. A NaN leaves a gap. */
  void sparkline(double[] values, double top, int steps, String description) {
    StringBuilder path = new StringBuilder();
    for (int i = 0; i < values.length; i++) {
      if (!Double.isNaN(values[i])) {
        boolean goesOn = i > 0 && !Double.isNaN(values[i - 1]);
        path.append(
            String.format(
                Locale.ROOT,
                "%s%d %.1fh1",
                goesOn ? "L" : "M",
                steps - values.length + i,
                100 - 100 * values[i] / top));
      }
    }
    add(
        "<svg role=\"img\" aria-label=\"%s\" viewBox=\"0 -4 %d 108\" preserveAspectRatio=\"none\"><path d=\"%s\"/></svg>",
        description, steps, path);
  }

  @Override
  public String toString() {
    return page.toString();
  }
}
