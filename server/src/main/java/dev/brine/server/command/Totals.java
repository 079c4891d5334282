package dev.brine.server.command;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.ToLongFunction;

/** The sums of all threads' {@link Counters}. */
public final class Totals {
  private final List<Counters> counters = new CopyOnWriteArrayList<>();

  public Counters newCounters() {
    Counters created = new Counters();
    counters.add(created);
    return created;
  }

  public long of(Counter counter) {
    return of(each -> each.get(counter));
  }

  public long of(ToLongFunction<Counters> count) {
    return counters.stream().mapToLong(count).sum();
  }
}
