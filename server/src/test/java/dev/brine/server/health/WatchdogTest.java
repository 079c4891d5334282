package dev.brine.server.health;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class WatchdogTest {
  @AutoClose private final Watchdog watchdog = new Watchdog();

  private void look(int times) {
    IntStream.range(0, times).forEach(i -> watchdog.look());
  }

  @Test
  void aThreadIsStuckFromItsFifthMissedLookUntilItMovesOrLeaves() {
    Watchdog.Pulse pulse = watchdog.watchThisThread();
    look(Watchdog.LOOKS_UNTIL_STUCK - 1);
    assertThat(watchdog.isAnyStuck()).isFalse();
    look(1);
    assertThat(watchdog.isAnyStuck()).isTrue();

    pulse.beat();
    assertThat(watchdog.isAnyStuck()).isFalse();

    look(Watchdog.LOOKS_UNTIL_STUCK);
    pulse.close();
    assertThat(watchdog.isAnyStuck()).isFalse();
  }
}
