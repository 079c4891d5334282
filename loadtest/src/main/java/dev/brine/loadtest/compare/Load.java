package dev.brine.loadtest.compare;

import dev.brine.loadtest.driver.Wiring;
import dev.brine.loadtest.workload.Mix;
import dev.brine.loadtest.workload.Workload;

/** A named workload, and the connections that carry it. */
record Load(String name, Workload workload, int connections, int depth, Wiring.Kind kind) {
  /** So many that a set is almost surely of a new key. */
  static final int ENDLESS_KEYS = Integer.MAX_VALUE;

  static final int SMALL_VALUE_BYTES = 32;

  Load(String name, Workload workload, int connections, int depth) {
    this(name, workload, connections, depth, Wiring.Kind.SOCKETS);
  }

  static Load shortConnections(String name, Workload workload) {
    return new Load(name, workload, 1, 1, Wiring.Kind.SHORT_CONNECTIONS);
  }

  /** As deep as a megabyte allows. */
  static Load filling(Workload workload) {
    return new Load(
        "filling",
        workload,
        16,
        Math.max(1, Math.min(32, (1 << 20) / (1 + workload.values().length(1)))));
  }

  static Load pipelined(String name, Workload workload) {
    return new Load(name, workload, 16, 32);
  }

  static Load unpipelined(String name, Workload workload) {
    return new Load(name, workload, 64, 1);
  }

  static Load multiGets(String name, Workload workload) {
    return new Load(name, workload.readingBy(32), 16, 1);
  }

  static Load newKeys(String name, int valueBytes) {
    return pipelined(name, Workload.of(ENDLESS_KEYS, valueBytes).with(Mix.WRITES));
  }
}
