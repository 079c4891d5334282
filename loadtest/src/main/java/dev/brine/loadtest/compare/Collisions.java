package dev.brine.loadtest.compare;

import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Figure;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.Section;
import dev.brine.loadtest.workload.KeyKind;
import dev.brine.loadtest.workload.Workload;
import java.util.EnumSet;
import java.util.List;
import java.util.stream.IntStream;

/** Speed on keys that were chosen to collide, beside speed on as many ordinary ones. */
final class Collisions {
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
    comparison.progress.begin("collisions", 2 * KeyKind.values().length);
    try (Arena arena = new Arena(comparison, Budget.roomy(64))) {
      List<Figure> ordinary = score(arena, KeyKind.ORDINARY, keys, speed);
      for (KeyKind kind : EnumSet.complementOf(EnumSet.of(KeyKind.ORDINARY))) {
        List<Figure> colliding = score(arena, kind, keys, speed);
        kept.add(
            kind.toString(),
            IntStream.range(0, ordinary.size())
                .mapToObj(
                    i ->
                        Cell.of(
                            Figure.of(
                                colliding.get(i).over(ordinary.get(i)).samples(),
                                share -> 100 * share),
                            1))
                .toList());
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

  private static List<Figure> score(Arena arena, KeyKind kind, int keys, Scoreboard speed) {
    Workload workload = Workload.of(keys, Load.SMALL_VALUE_BYTES).with(kind);
    arena.fill(workload);
    List<Figure> figures =
        arena.measure(Load.multiGets(kind.toString(), workload)).millionsPerCpuSecond();
    speed.add(kind.toString(), figures);
    return figures;
  }
}
