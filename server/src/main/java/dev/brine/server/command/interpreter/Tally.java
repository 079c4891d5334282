package dev.brine.server.command.interpreter;

import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.Observer;

/** The counts before a request. Every dialect counts what it finds, so they tell what it found. */
record Tally(long hits, long misses, long touches) {
  static Tally of(Counters counters) {
    return new Tally(counters.hits(), counters.misses(), counters.get(Counter.TOUCH_HITS));
  }

  Observer.Lookup lookupSince(Counters counters) {
    if (counters.hits() > hits) {
      return counters.get(Counter.TOUCH_HITS) > touches
          ? Observer.Lookup.TOUCH
          : Observer.Lookup.HIT;
    }
    return counters.misses() > misses ? Observer.Lookup.MISS : Observer.Lookup.NONE;
  }
}
