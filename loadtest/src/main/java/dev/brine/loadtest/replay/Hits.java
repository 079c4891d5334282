package dev.brine.loadtest.replay;

/** What a cache has served of a trace. */
final class Hits {
  private final Trace trace;
  private long requests;
  private long bytes;

  Hits(Trace trace) {
    this.trace = trace;
  }

  void add(int key) {
    requests++;
    bytes += trace.weightOf(key);
  }

  Ratios ratios() {
    return new Ratios(100.0 * requests / trace.gets(), 100.0 * bytes / trace.requestedWeight());
  }

  /** In percent. */
  record Ratios(double requests, double bytes) {}
}
