package dev.brine.loadtest.compare;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.loadtest.report.Figure;
import java.util.List;
import org.junit.jupiter.api.Test;

class ScoreboardTest {
  private static String verdict(Scoreboard.Better better, Figure... figures) {
    Scoreboard scoreboard = new Scoreboard("", "Case", List.of("Brine", "A", "B"), better, 1);
    scoreboard.add("row", List.of(figures));
    return scoreboard.grid().rows().get(0).get(4).text();
  }

  @Test
  void brineIsJudgedAgainstTheBestPeer() {
    Figure[] figures = {Figure.of(4), Figure.of(8), Figure.of(5)};

    assertThat(verdict(Scoreboard.Better.HIGHER, figures)).isEqualTo("loses: 0.50 x A");
    assertThat(verdict(Scoreboard.Better.LOWER, figures)).isEqualTo("wins: 0.80 x B");
    assertThat(verdict(Scoreboard.Better.MORE_POINTS, figures))
        .isEqualTo("loses: -4.00 points on A");
  }

  private static String against(Figure brine, Figure peer) {
    return verdict(Scoreboard.Better.HIGHER, brine, peer, Figure.of(Double.NaN));
  }

  @Test
  void roundsAreComparedInPairsAndOnlyCloseOnesAreLevel() {
    assertThat(against(Figure.of(5, 6, 9), Figure.of(3, 4, 6))).isEqualTo("wins: 1.50 x A");
    assertThat(against(Figure.of(98, 204, 301), Figure.of(100, 200, 300)))
        .isEqualTo("level: 1.00 x A");
    assertThat(against(Figure.of(9, 22, 30), Figure.of(10, 10, 10)))
        .isEqualTo("unclear: 0.90 to 3.00 x A");
  }

  @Test
  void oneStallAmongFiveRoundsDecidesNothing() {
    assertThat(against(Figure.of(2, 2, 0.1, 2, 2), Figure.of(1))).isEqualTo("wins: 2.00 x A");
  }

  @Test
  void anUnknownFigureHasNoVerdict() {
    assertThat(verdict(Scoreboard.Better.HIGHER, Figure.of(Double.NaN), Figure.of(1), Figure.of(2)))
        .isEqualTo("-");
  }

  @Test
  void onlyPausesAreTakenFromACollectorsLog() {
    List<String> log =
        List.of(
            "[0.004s][info][gc] Using G1",
            "[1.2s][info][gc] GC(0) Pause Young (Normal) (G1 Evacuation Pause) 24M->3M(256M) 4.512ms",
            "[1.9s][info][gc] GC(1) Concurrent Mark Cycle 310.100ms",
            "[2,0s][info][gc] GC(1) Pause Remark 90M->90M(256M) 1,250ms");

    assertThat(Server.pausesIn(log)).containsExactly(4.512, 1.25);
  }
}
