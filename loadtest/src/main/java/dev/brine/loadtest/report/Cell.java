package dev.brine.loadtest.report;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * One entry of a table.
 *
 * @param spread the range of the samples, or empty if there is none to show
 * @param figure the samples behind the text, if it is a number
 */
public record Cell(String text, String spread, @Nullable Figure figure) {
  public static final Cell NONE = of("-");

  public static Cell of(String text) {
    return new Cell(text, "", null);
  }

  public static Cell of(double value, int decimals) {
    return of(Figure.of(value), decimals);
  }

  public static Cell of(Figure figure, int decimals) {
    String low = format(figure.min(), decimals);
    String high = format(figure.max(), decimals);
    return new Cell(
        format(figure.median(), decimals),
        low.equals(high) ? "" : "(" + low + "-" + high + ")",
        figure);
  }

  /** The same in every locale, so that reports from different machines read alike. */
  public static String format(double value, int decimals) {
    return Double.isFinite(value) ? String.format(Locale.ROOT, "%,." + decimals + "f", value) : "-";
  }

  public static String count(long value) {
    return format((double) value, 0);
  }

  String withSpread() {
    return spread.isEmpty() ? text : text + " " + spread;
  }
}
