package dev.brine.loadtest.compare;

import static java.util.Objects.requireNonNull;

import dev.brine.loadtest.replay.Capacity;
import dev.brine.loadtest.replay.Replay;
import dev.brine.loadtest.replay.SyntheticTrace;
import dev.brine.loadtest.replay.Trace;
import dev.brine.loadtest.report.Cell;
import dev.brine.loadtest.report.Section;
import dev.brine.server.store.Goal;
import java.util.List;
import java.util.stream.Stream;

/** The eviction policies alone: Brine's store and Caffeine with the same number of entries. */
final class HitsByEntries {
  private static final List<Capacity> SIZES = Stream.of("3%", "30%").map(Capacity::parse).toList();
  private static final List<String> PLAYERS = List.of("Brine", "Caffeine", "LRU");

  private HitsByEntries() {}

  static Section measure(Comparison comparison) {
    Effort effort = comparison.effort;
    Scoreboard hits =
        comparison.scoreboard(
            "Hit ratio in percent at an equal entry count",
            "Trace and entries",
            PLAYERS,
            Scoreboard.Better.MORE_POINTS,
            2);
    Replay replay =
        new Replay(SIZES, Replay.DEFAULT_SHARDS, Goal.REQUESTS, effort.rounds(), comparison.seed);
    for (SyntheticTrace pattern : SyntheticTrace.values()) {
      try (Trace trace = pattern.generate(effort.traceRequests(), comparison.seed)) {
        for (Replay.Row row : replay.play(trace, comparison.progress)) {
          hits.add(
              pattern + ", " + Cell.count(row.capacity()),
              PLAYERS.stream()
                  .map(player -> requireNonNull(row.percentByPolicy().get(player)))
                  .toList());
        }
      }
    }
    Section section =
        new Section(
            Part.HITS_BY_ENTRIES.toString(),
            "Hit ratio at an equal entry count",
            "The generated traces of the replay command, %s requests each, with room for 3%% and for 30%% of their keys. Brine has %d shards."
                .formatted(Cell.count(effort.traceRequests()), Replay.DEFAULT_SHARDS));
    hits.showIn(section);
    return section;
  }
}
