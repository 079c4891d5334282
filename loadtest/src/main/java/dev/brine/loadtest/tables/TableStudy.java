package dev.brine.loadtest.tables;

import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Figure;
import dev.brine.loadtest.report.Grid;
import dev.brine.loadtest.report.LineChart;
import dev.brine.loadtest.report.Progress;
import dev.brine.loadtest.report.Report;
import dev.brine.loadtest.report.Section;
import dev.brine.server.memory.PagePool;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.table.TableKind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.PoissonDistribution;

/**
 * Measures probes and chains, and sets them beside the formulas.
 *
 * @param loads load factors below one, in rising order
 * @param rounds how many functions are drawn from each family
 */
public record TableStudy(int slots, List<Double> loads, int rounds, long seed) {
  /** Keys that all collide take quadratic time, so they get a small table. */
  private static final int MAX_SLOTS_FOR_CHOSEN_KEYS = 2048;

  private static final double LOAD_FOR_CHOSEN_KEYS = 0.75;
  private static final int LONGEST_CHAIN_SHOWN = 7;

  private record Probes(double absent, double present) {
    static Probes at(double load, Specimen specimen) {
      specimen.fillTo(load);
      return new Probes(specimen.probesWhenAbsent(), specimen.probesWhenPresent());
    }
  }

  public void addTo(Report report, Progress progress) {
    progress.begin("tables", TableKind.values().length + KeySet.values().length + 2);
    progress.step("hashing the keys");
    PagePool pool = new PagePool(StoreConfig.MIN_LIMIT_BYTES + 32L * slots);
    Bench ordinary = new Bench(pool, KeySet.ORDINARY, slots, rounds, seed);
    Section probes =
        new Section(
            "probes",
            "Probes against load",
            ("Mean probes per lookup in the server's own tables, with %s slots and the keys user:0, user:1 and so on. "
                    + "Each family is drawn %d times. Division and multiplication are fixed functions, which the server does not use. "
                    + "Chaining counts the entries examined, and the formula for quadratic probing is an approximation.")
                .formatted(Cell.count(slots), rounds));
    for (TableKind kind : TableKind.values()) {
      progress.step(kind.toString());
      addProbes(probes, ordinary, kind);
    }
    report.add(probes);
    report.add(chosenKeys(pool, progress));
    progress.step("chain lengths");
    report.add(chains(ordinary));
  }

  private void addProbes(Section section, Bench bench, TableKind kind) {
    Map<String, List<List<Probes>>> byMethod = new LinkedHashMap<>();
    for (String method : bench.methods()) {
      byMethod.put(
          method,
          bench.tryEach(
              method,
              kind,
              specimen -> loads.stream().map(load -> Probes.at(load, specimen)).toList()));
    }
    Grid grid =
        new Grid(
            "Probes per lookup: " + kind, Hashing.columnsAfter(slots, "Load", "Key", "Formula"));
    for (boolean absent : List.of(true, false)) {
      List<Double> formula =
          loads.stream()
              .map(load -> absent ? Formulas.absent(kind, load) : Formulas.present(kind, load))
              .toList();
      Map<String, List<Figure>> measured = new LinkedHashMap<>();
      byMethod.forEach(
          (method, draws) ->
              measured.put(
                  method,
                  IntStream.range(0, loads.size())
                      .mapToObj(
                          i ->
                              Figure.of(
                                  draws,
                                  draw -> absent ? draw.get(i).absent() : draw.get(i).present()))
                      .toList()));
      for (int i = 0; i < loads.size(); i++) {
        List<Cell> cells =
            new ArrayList<>(
                List.of(Cell.of(absent ? "absent" : "present"), Cell.of(formula.get(i), 2)));
        for (List<Figure> figures : measured.values()) {
          cells.add(Cell.of(figures.get(i), 2));
        }
        grid.add(loads.get(i).toString(), cells);
      }
      if (absent) {
        LineChart chart =
            new LineChart(
                "Probes for an absent key: " + kind, "Load factor", LineChart.Scale.LOG_Y, loads);
        section.charts().add(plot(chart, measured, "formula", formula));
      }
    }
    section.grids().add(grid);
  }

  private static LineChart plot(
      LineChart chart, Map<String, List<Figure>> measured, String theory, List<Double> expected) {
    measured.forEach(
        (method, figures) ->
            chart.add(method, figures.stream().map(Figure::median).toList(), List.of()));
    chart.add(theory, List.of(), expected);
    return chart;
  }

  private Section chosenKeys(PagePool pool, Progress progress) {
    int fewSlots = Math.min(slots, MAX_SLOTS_FOR_CHOSEN_KEYS);
    Section section =
        new Section(
            "chosen-keys",
            "Ordinary and chosen keys",
            "With %s slots at a load of %s. Anyone can work out keys that all collide under a fixed function. A function drawn in secret treats them like any others."
                .formatted(Cell.count(fewSlots), LOAD_FOR_CHOSEN_KEYS));
    Grid grid =
        new Grid(
            "Probes to find a present key",
            Hashing.columnsAfter(slots, "Keys", "Table", "Formula"));
    section.grids().add(grid);
    for (KeySet keySet : KeySet.values()) {
      progress.step(keySet.description + " keys");
      Bench bench = new Bench(pool, keySet, fewSlots, rounds, seed);

      for (TableKind kind : TableKind.values()) {
        List<Cell> cells =
            new ArrayList<>(
                List.of(
                    Cell.of(kind.toString()),
                    Cell.of(Formulas.present(kind, LOAD_FOR_CHOSEN_KEYS), 2)));
        for (String method : bench.methods()) {
          List<Probes> draws =
              bench.tryEach(method, kind, specimen -> Probes.at(LOAD_FOR_CHOSEN_KEYS, specimen));
          cells.add(Cell.of(Figure.of(draws, Probes::present), 2));
        }
        grid.add(keySet.description, cells);
      }
    }
    return section;
  }

  private Section chains(Bench bench) {
    List<Integer> lengths = IntStream.rangeClosed(0, LONGEST_CHAIN_SHOWN).boxed().toList();
    PoissonDistribution poisson = new PoissonDistribution(1);
    List<Double> expected =
        lengths.stream().map(length -> 100 * poisson.probability(length)).toList();
    Map<String, List<Figure>> percents = new LinkedHashMap<>();
    List<Cell> longest = new ArrayList<>(List.of(Cell.NONE));
    for (String method : bench.methods()) {
      List<int[]> draws =
          bench.tryEach(
              method,
              TableKind.CHAINING,
              specimen -> {
                specimen.fillTo(1);
                return specimen.chainLengths();
              });
      percents.put(
          method,
          lengths.stream()
              .map(length -> Figure.of(draws, chains -> percentOf(chains, length)))
              .toList());
      longest.add(Cell.of(Figure.of(draws, chains -> Arrays.stream(chains).max().orElse(0)), 0));
    }
    String title = "Percent of slots by chain length";
    Grid grid = new Grid(title, Hashing.columnsAfter(slots, "Length", "Poisson"));
    for (int length : lengths) {
      List<Cell> cells = new ArrayList<>(List.of(Cell.of(expected.get(length), 2)));
      percents.values().forEach(figures -> cells.add(Cell.of(figures.get(length), 2)));
      grid.add(String.valueOf(length), cells);
    }
    grid.add("longest chain", longest);
    Section section =
        new Section(
            "chains",
            "Chain lengths",
            "Chaining at a load of 1, with %s slots and ordinary keys."
                .formatted(Cell.count(slots)));
    section.grids().add(grid);
    section
        .charts()
        .add(
            plot(
                new LineChart(title, "Chain length", LineChart.Scale.LINEAR, lengths),
                percents,
                "Poisson",
                expected));
    return section;
  }

  private static double percentOf(int[] chains, int length) {
    return 100.0 * Arrays.stream(chains).filter(chain -> chain == length).count() / chains.length;
  }
}
