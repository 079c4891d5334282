package dev.brine.loadtest.compare;

import dev.brine.loadtest.report.Section;
import java.util.Locale;
import java.util.function.Function;

/** The experiments. A part's name is also the id of its section. */
public enum Part {
  IN_PROCESS(InProcess::measure),
  TCP(Throughput::smallValues),
  FULL_CACHE(Throughput::fullCache),
  LARGE_VALUES(Throughput::largeValues),
  EPOLL(Throughput::epoll),
  TLS(Throughput::tls),
  COLD_FILL(ColdFill::measure),
  LATENCY(Latency::measure),
  MEMORY(Memory::measure),
  HITS_BY_ENTRIES(HitsByEntries::measure),
  HITS_BY_MEMORY(HitsByMemory::measure),
  COLLISIONS(Collisions::measure);

  @SuppressWarnings("ImmutableEnumChecker") // A reference to a static method has no state.
  final Function<Comparison, Section> experiment;

  Part(Function<Comparison, Section> experiment) {
    this.experiment = experiment;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
