package dev.brine.protocol.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandTableTest {
  @Test
  void findsEveryCommandInLinearSpaceUnderAnySeed() {
    for (int seed = 0; seed < 100; seed++) {
      var table = new CommandTable(new SplittableRandom(seed));

      assertThat(table.slotCount()).isLessThan(4 * Command.values().length);
      for (Command command : Command.values()) {
        assertThat(find(table, command.wireName())).isEqualTo(command);
        assertThat(find(table, command.name())).isEqualTo(command);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "ge", "gett", "get\0", "flush\u007Fall", "Çet", "cache_memlimit___"})
  void findsNothingElse(String name) {
    assertThat(find(CommandTable.INSTANCE, name)).isNull();
  }

  private static Command find(CommandTable table, String name) {
    return table.new Finder().find(name.getBytes(ISO_8859_1), 0, name.length());
  }
}
