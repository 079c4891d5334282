package dev.brine.loadtest.report;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Curves over shared x values. Measurements are dots, and a formula is a bare line. */
public final class LineChart implements Chart {
  private static final int PLOT_HEIGHT = 240;
  private static final int LEFT = 70;
  private static final int PLOT_WIDTH = Svg.WIDTH - LEFT - 40;

  /** Which axis is logarithmic, if either. */
  public enum Scale {
    LINEAR,
    LOG_X,
    LOG_Y
  }

  private record Series(String name, List<Double> dots, List<Double> line) {}

  private final String title;
  private final String xLabel;
  private final Scale scale;
  private final double[] xs;
  private final List<Series> series = new ArrayList<>();

  public LineChart(String title, String xLabel, Scale scale, List<? extends Number> xs) {
    this.title = title;
    this.xLabel = xLabel;
    this.scale = scale;
    this.xs = xs.stream().mapToDouble(Number::doubleValue).toArray();
  }

  /** Either list may be empty. Pass the same one twice to join the dots. */
  public void add(String name, List<Double> dots, List<Double> line) {
    series.add(new Series(name, dots, line));
  }

  @Override
  public String title() {
    return title;
  }

  @Override
  public String toSvg() {
    Svg svg = new Svg(title);
    double bottom = svg.legend(series.stream().map(Series::name).toList()) + PLOT_HEIGHT;
    double[] allYs =
        series.stream()
            .flatMap(one -> Stream.concat(one.dots().stream(), one.line().stream()))
            .mapToDouble(y -> y)
            .toArray();
    Axis across = Axis.around(xs, scale == Scale.LOG_X);
    Axis up = Axis.around(allYs, scale == Scale.LOG_Y);
    DoubleUnaryOperator toX = x -> LEFT + PLOT_WIDTH * across.fraction(x);
    DoubleUnaryOperator toY = y -> bottom - PLOT_HEIGHT * up.fraction(y);
    for (double tick : across.ticks()) {
      double x = toX.applyAsDouble(tick);
      svg.line(x, bottom - PLOT_HEIGHT, x, bottom, Svg.GRID_COLOUR);
      svg.text(x, bottom + 16, "middle", Axis.label(tick));
    }
    for (double tick : up.ticks()) {
      double y = toY.applyAsDouble(tick);
      svg.line(LEFT, y, LEFT + PLOT_WIDTH, y, Svg.GRID_COLOUR);
      svg.text(LEFT - 8, y + 4, "end", Axis.label(tick));
    }
    svg.text(LEFT + PLOT_WIDTH / 2.0, bottom + 34, "middle", xLabel);
    double[] placed = Arrays.stream(xs).map(toX).toArray();
    // Backwards, so that the first series lies on top.
    for (int i = series.size() - 1; i >= 0; i--) {
      Series one = series.get(i);
      int[] known = known(one.line());
      svg.curve(
          Arrays.stream(known).mapToDouble(point -> placed[point]).toArray(),
          Arrays.stream(known).mapToDouble(one.line()::get).map(toY).toArray(),
          Svg.colour(i));
      for (int point : known(one.dots())) {
        svg.dot(placed[point], toY.applyAsDouble(one.dots().get(point)), Svg.colour(i));
      }
    }
    return svg.finish(bottom + 46);
  }

  private static int[] known(List<Double> ys) {
    return IntStream.range(0, ys.size()).filter(point -> Double.isFinite(ys.get(point))).toArray();
  }
}
