package dev.brine.loadtest.compare;

import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Figure;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.Section;
import dev.brine.loadtest.workload.KeyKind;
import dev.brine.loadtest.workload.Workload;
import java.util.List;
import java.util.stream.IntStream;

/** Speed on keys that were chosen to collide, beside speed on as many ordinary ones. */
final class Collisions {
  private static final double MAX_CLEAR_POINTS = 25;

  private Collisions() {}

  static Section measure(Comparison comparison) {
    int keys = comparison.effort.collidingKeys();
    Scoreboard speed =
        comparison.scoreboard(
            "Millions of keys read per second of server CPU", "Keys", Scoreboard.Better.HIGHER, 3);
    Grid kept =
        new Grid(
            "Percent of the speed on ordinary keys",
            speed.grid().columns().subList(0, 1 + comparison.contenders.size()));
    List<KeyKind> kinds = List.of(KeyKind.values());
    Load load = Load.multiGets("colliding keys", Workload.of(keys, Load.SMALL_VALUE_BYTES));
    List<Workload> workloads = kinds.stream().map(kind -> load.workload().with(kind)).toList();
    comparison.progress.begin("collisions", kinds.size() + 1);
    try (Arena arena = new Arena(comparison, Launch.roomy(64))) {
      workloads.forEach(arena::fill);
      List<List<Figure>> figures =
          arena.measureTogether(load, workloads).stream().map(Turns::millionsPerCpuSecond).toList();
      for (int kind = 0; kind < kinds.size(); kind++) {
        speed.add(kinds.get(kind).toString(), figures.get(kind));
        if (kinds.get(kind) != KeyKind.ORDINARY) {
          kept.add(kinds.get(kind).toString(), shares(figures.get(kind), figures.get(0)));
        }
      }
    }
    Section section =
        new Section(
            Part.COLLISIONS.toString(),
            "Ordinary and colliding keys",
            ("Multi-gets of 32 from %s keys. One set shares a String.hashCode, on which Caffeine's map relies, and one shares an unseeded MurmurHash3, memcached's default. "
                    + "Brine and Redis draw secret hash functions at start, so no fixed set of keys is aimed at them.")
                .formatted(Cell.count(keys)));
    speed.showIn(section);
    section.grids().add(kept);
    return section;
  }

  private static List<Cell> shares(List<Figure> colliding, List<Figure> ordinary) {
    return IntStream.range(0, ordinary.size())
        .mapToObj(
            i -> Figure.of(colliding.get(i).over(ordinary.get(i)).samples(), share -> 100 * share))
        .map(
            percent ->
                percent.likely().max() - percent.likely().min() > MAX_CLEAR_POINTS
                    ? Cell.of("unclear")
                    : Cell.of(percent, 1))
        .toList();
  }
}
