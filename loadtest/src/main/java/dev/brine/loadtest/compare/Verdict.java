package dev.brine.loadtest.compare;

import dev.brine.loadtest.report.Figure;
import java.util.Locale;
import java.util.function.DoubleFunction;

/** Brine against one peer, judged round by round. */
record Verdict(Outcome outcome, String text) {
  private static final double LEVEL_RATIO = 0.05;
  private static final double LEVEL_POINTS = 0.5;

  enum Outcome {
    WINS,
    LEVEL,
    LOSES,

    /** The rounds disagree, and by too much to call it level. */
    UNCLEAR
  }

  static Verdict of(Figure brine, Figure peer, String peerName, Scoreboard.Better better) {
    boolean inPoints = better == Scoreboard.Better.MORE_POINTS;
    Figure margin = (inPoints ? brine.minus(peer) : brine.over(peer)).likely();
    double even = inPoints ? 0 : 1;
    double slack = inPoints ? LEVEL_POINTS : LEVEL_RATIO;
    Outcome outcome = Outcome.UNCLEAR;
    if (margin.min() >= even - slack && margin.max() <= even + slack) {
      outcome = Outcome.LEVEL;
    } else if (margin.min() > even || margin.max() < even) {
      outcome =
          (margin.min() > even) == (better != Scoreboard.Better.LOWER)
              ? Outcome.WINS
              : Outcome.LOSES;
    }
    DoubleFunction<String> format =
        value -> String.format(Locale.ROOT, inPoints ? "%+.2f" : "%.2f", value);
    String amount =
        outcome == Outcome.UNCLEAR
            ? format.apply(margin.min()) + " to " + format.apply(margin.max())
            : format.apply(margin.median());
    return new Verdict(
        outcome,
        "%s: %s %s %s"
            .formatted(
                outcome.name().toLowerCase(Locale.ROOT),
                amount,
                inPoints ? "points on" : "x",
                peerName));
  }
}
