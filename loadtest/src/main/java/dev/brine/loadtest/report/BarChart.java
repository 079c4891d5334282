package dev.brine.loadtest.report;

import java.util.List;
import java.util.Objects;

/**
 * A table as groups of bars: a group for each row, and a bar for each of its first columns. A
 * whisker spans the samples.
 */
public record BarChart(Grid grid, int barsPerGroup) implements Chart {
  private static final int BAR_PITCH = 15;
  private static final int GROUP_GAP = 12;
  private static final int ROOM_FOR_VALUES = 60;

  @Override
  public String title() {
    return grid.title();
  }

  @Override
  public String toSvg() {
    Svg svg = new Svg(title());
    double top = svg.legend(grid.columns().subList(1, 1 + barsPerGroup));
    double left =
        20
            + grid.rows().stream()
                .mapToDouble(row -> Svg.widthOf(row.get(0).text()))
                .max()
                .orElse(0);
    double width = Svg.WIDTH - ROOM_FOR_VALUES - left;
    double pitch = barsPerGroup * BAR_PITCH + GROUP_GAP;
    double bottom = top + pitch * grid.rows().size();
    Axis axis = Axis.around(new double[] {0, largest()}, false);
    for (double tick : axis.ticks()) {
      double x = left + width * axis.fraction(tick);
      svg.line(x, top - 6, x, bottom - 6, Svg.GRID_COLOUR);
      svg.text(x, bottom + 10, "middle", Axis.label(tick));
    }
    for (List<Cell> row : grid.rows()) {
      svg.text(left - 8, top + (pitch - GROUP_GAP) / 2 + 3, "end", row.get(0).text());
      for (int bar = 0; bar < barsPerGroup; bar++) {
        Cell cell = row.get(1 + bar);
        Figure figure = cell.figure();
        if (figure != null) {
          double y = top + bar * BAR_PITCH;
          double end = left + width * axis.fraction(figure.max());
          svg.box(left, y, width * axis.fraction(figure.median()), BAR_PITCH - 2, Svg.colour(bar));
          svg.line(left + width * axis.fraction(figure.min()), y + 6.5, end, y + 6.5, Svg.INK);
          svg.text(end + 5, y + 11, "start", cell.text());
        }
      }
      top += pitch;
    }
    return svg.finish(bottom + 22);
  }

  private double largest() {
    return grid.rows().stream()
        .flatMap(row -> row.subList(1, 1 + barsPerGroup).stream())
        .map(Cell::figure)
        .filter(Objects::nonNull)
        .mapToDouble(Figure::max)
        .filter(Double::isFinite)
        .max()
        .orElse(1);
  }
}
