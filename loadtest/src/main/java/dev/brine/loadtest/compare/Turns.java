package dev.brine.loadtest.compare;

import dev.brine.loadtest.driver.Result;
import dev.brine.loadtest.report.Figure;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** The rounds of one load: a list for each server, in the order of the contenders. */
record Turns(List<List<Result>> byServer) {
  static Turns none(int servers) {
    return new Turns(Stream.<List<Result>>generate(ArrayList::new).limit(servers).toList());
  }

  List<Figure> figures(ToDoubleFunction<Result> quantity) {
    return byServer.stream().map(rounds -> Figure.of(rounds, quantity)).toList();
  }

  List<Figure> millionsPerCpuSecond() {
    return figures(result -> result.keysPerCpuSecond() / 1e6);
  }
}
