package dev.brine.loadtest.replay;

/** A cache that a trace can be played through. Keys are the trace's numbers. */
interface Model {
  boolean get(int key);

  void set(int key, int weight);

  void remove(int key);

  default Hits play(Trace trace) {
    Hits hits = new Hits(trace);
    for (int position = 0; position < trace.length(); position++) {
      int key = trace.keyAt(position);
      Trace.Step step = trace.stepAt(position);
      if (step.isGet() && get(key)) {
        hits.add(key);
      } else if (step == Trace.Step.REMOVE) {
        remove(key);
      } else if (step != Trace.Step.GET_ONLY) {
        set(key, trace.weightOf(key));
      }
    }
    return hits;
  }
}
