package dev.brine.loadtest.tables;

import dev.brine.server.table.TableKind;

/** The expected probes per lookup at a load factor, if the hash function is truly random. */
final class Formulas {
  private Formulas() {}

  /** Chaining counts the entries examined. Quadratic probing has only an approximation. */
  static double absent(TableKind kind, double load) {
    double free = 1 - load;
    return switch (kind) {
      case CHAINING -> load;
      case LINEAR -> (1 + 1 / (free * free)) / 2;
      case QUADRATIC -> 1 / free - load - Math.log(free);
      case DOUBLE -> 1 / free;
    };
  }

  static double present(TableKind kind, double load) {
    return kind.probesInTheory(load);
  }
}
