package dev.brine.loadtest.report;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.FormatMethod;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** A drawing with a title and a legend. All text is escaped on its way in. */
final class Svg {
  static final int WIDTH = 720;
  static final String GRID_COLOUR = "#e4e8ed";
  static final String INK = "#1c2430";

  /** Okabe and Ito's colours, which stay distinct under colour blindness. */
  private static final List<String> PALETTE =
      List.of("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555");

  private static final double LETTER_WIDTH = 7;

  private final String title;
  private final StringBuilder body = new StringBuilder();

  Svg(String title) {
    this.title = title;
    body.append("<text x=\"12\" y=\"22\" font-size=\"14\" font-weight=\"600\">")
        .append(Escape.xml(title))
        .append("</text>\n");
  }

  static String colour(int series) {
    return PALETTE.get(series % PALETTE.size());
  }

  static double widthOf(String text) {
    return LETTER_WIDTH * text.length();
  }

  /** Returns the y at which the plot may begin. */
  double legend(List<String> names) {
    double x = 12;
    double y = 44;
    for (int i = 0; i < names.size(); i++) {
      double width = 30 + widthOf(names.get(i));
      if (x + width > WIDTH) {
        x = 12;
        y += 18;
      }
      box(x, y - 10, 11, 11, colour(i));
      text(x + 16, y, "start", names.get(i));
      x += width;
    }
    return y + 18;
  }

  void text(double x, double y, String anchor, String text) {
    append(
        "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>", x, y, anchor, Escape.xml(text));
  }

  void box(double x, double y, double width, double height, String colour) {
    append(
        "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"%s\"/>",
        x, y, width, height, colour);
  }

  void line(double x1, double y1, double x2, double y2, String colour) {
    append("<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\"/>", x1, y1, x2, y2, colour);
  }

  void dot(double x, double y, String colour) {
    append("<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3.2\" fill=\"%s\"/>", x, y, colour);
  }

  void curve(double[] xs, double[] ys, String colour) {
    String points =
        IntStream.range(0, xs.length)
            .mapToObj(i -> String.format(Locale.ROOT, "%.1f,%.1f", xs[i], ys[i]))
            .collect(joining(" "));
    append(
        "<polyline points=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"1.7\"/>",
        points, colour);
  }

  @FormatMethod
  private void append(String element, Object... values) {
    body.append(String.format(Locale.ROOT, element, values)).append('\n');
  }

  String finish(double height) {
    return String.format(
        Locale.ROOT,
        """
        <svg xmlns="http://www.w3.org/2000/svg" role="img" width="%1$d" height="%2$.0f" \
        viewBox="0 0 %1$d %2$.0f" font-family="system-ui, sans-serif" font-size="12" fill="%3$s">
        <title>%4$s</title>
        <rect width="100%%" height="100%%" fill="#fff"/>
        %5$s</svg>
        """,
        WIDTH,
        height,
        INK,
        Escape.xml(title),
        body);
  }
}
