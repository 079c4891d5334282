package dev.brine.server.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.protocol.request.Command;
import dev.brine.server.net.transport.Transport;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Threads;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Requests and their replies, with "|" between lines. */
@ParameterizedClass
@MethodSource("dev.brine.server.testing.TestServer#transports")
class ConversationsTest {
  @AutoClose private static TestServer server;
  private Wire wire;

  @Parameter Transport transport;

  @BeforeParameterizedClassInvocation
  static void start(Transport transport) throws IOException {
    if (server != null) {
      server.close();
    }
    server = new TestServer("--transport", transport.toString());
  }

  @BeforeEach
  void connect() throws IOException {
    wire = server.connect();
    assertThat(wire.ask("flush_all")).isEqualTo("OK");
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = "=>",
      textBlock =
          """
          set k 5 0 2|hi|get k other k                  => STORED|VALUE k 5 2|hi|VALUE k 5 2|hi|END
          SET k 0 0 0||Get  k                           => STORED|VALUE k 0 0||END
          set k 2147483648 0 1|x|get k                  => STORED|VALUE k 2147483648 1|x|END
          add k 0 0 1|a|add k 0 0 1|b|replace j 0 0 1|c => STORED|NOT_STORED|NOT_STORED
          append k 0 0 1|a|set k 7 0 1|b                => NOT_STORED|STORED
          set k 7 0 1|b|append k 1 0 1|c|prepend k 2 0 1|a|get k => STORED|STORED|STORED|VALUE k 7 3|abc|END
          cas k 0 0 1 1|a|ms k 1 E9|a|cas k 0 0 1 8|b|cas k 0 0 1 9|c => NOT_FOUND|HD|EXISTS|STORED
          ms k 1 E9|a|gets k|cas k 0 -1 1 9|b|get k     => HD|VALUE k 0 1 9|a|END|STORED|END
          set k 0 0 20|18446744073709551615|incr k 3|decr k 9 => STORED|2|0
          set k 0 0 2|10|decr k 1|get k|incr j 1        => STORED|9|VALUE k 0 1|9|END|NOT_FOUND
          set k 0 0 1|x|incr k 1 noreply|decr k 1       => STORED|CLIENT_ERROR cannot increment or decrement non-numeric value
          set k 0 0 1 noreply|x|delete k 0|delete k 0 noreply|delete k => DELETED|NOT_FOUND
          set k 0 0 1 noreplY|1|add k 0 0 1 noreplY|2|replace k 0 0 1 noreplY|3|cas k 0 0 1 0 noreplY|4 => STORED|NOT_STORED|STORED|EXISTS
          ms k 1|1|append k 0 0 1 noreplY|2|prepend k 0 0 1 noreplY|3|incr k 2 noreplY|decr k 1 noreplY => HD|STORED|STORED|314|313
          ms k 1|1|touch k 9 noreplY|delete k noreplY|delete k 0 noreplY|incr k x noreplY => HD|TOUCHED|DELETED|NOT_FOUND|CLIENT_ERROR invalid numeric delta argument
          ms k 1|1|flush_all noreplY|mg k|flush_all 0 noreplY|flush_prefix a noreplY => HD|OK|EN|OK|OK
          verbosity 0 noreplY|cache_memlimit 64 noreplY|refresh_certs noreplY => OK|OK|SERVER_ERROR TLS is not enabled
          set k 0 0 1 NOREPLY|1|incr k 1 NoreplY|touch k 9 Noreply|verbosity 0 norePLY|mg k v => VA 1|2
          set k 0 -1 1|x|get k                          => STORED|END
          set k 0 2592000 1|x|mg k t                    => STORED|HD t2592000
          set k 0 2592001 1|x|get k                     => STORED|END
          set k 0 0 1|x|touch k 9|mg k t|gat 0 k j|mg k t|touch j 1 => STORED|TOUCHED|HD t9|VALUE k 0 1|x|END|HD t-1|NOT_FOUND
          set k 0 0 1|x|flush_all |get k|flush_all noreply => STORED|OK|END
          set k 0 0 1|toolong|get k                     => CLIENT_ERROR bad data chunk|END
          version|verbosity 0|nonsense|stats nonsense   => VERSION 1.6.18|OK|ERROR|ERROR
          mg k v|mg k v q|mg k k Oab                    => EN|EN kk Oab
          ms k 2 F3 T30 k|hi|mg k s v f t h|mg k h      => HD kk|VA 2 s2 f3 t30 h0|hi|HD h1
          ms IGsK 1 b|x|mg IGsK b k v|scan *            => HD|VA 1 kIGsK b|x|KEY %20k%0A 1 -1|END
          mg k N30 v|mg k N30 v|ms k 1|x|mg k N30 v     => VA 0 W||VA 0 Z||HD|VA 1|x
          ms k 1 T20|x|mg k R10|mg k R30|mg k R30       => HD|HD|HD W|HD Z
          ms k 1|x|md k I T30|mg k t v|mg k|ms k 1|y|mg k => HD|HD|VA 1 t30 X W|x|HD Z X|HD|HD
          ms k 1 E5|x|ms k 1 C4|y|ms k 1 C4 I|z|mg k v  => HD|EX|HD|VA 1 X W|z
          ms k 1 F3|x|md k x E7|mg k s f c|md k C6|md k C7 q|md k => HD|HD|HD s0 f3 c7|EX|NF
          ms k 1 MA|a|ms k 1 MA N30 s|a|ms k 2 MP s|bc|mg k t v => NS|HD s1|HD s3|VA 3 t30|bca
          ma k|ma k N30 J7 v t|ma k D5 MD v|ma k E4 c|ma k C3|ma k q => NF|VA 1 t30|7|VA 1|2|HD c4|EX
          ms k 1 E3 T9|x|me k|me j                      => HD|ME k exp=9 la=0 cas=3 fetch=no cls=1 size=32|EN
          mg k !|mg k v v|md k !|ms k 1 MX|x            => CLIENT_ERROR invalid flag|CLIENT_ERROR duplicate flag|CLIENT_ERROR invalid or duplicate flag|CLIENT_ERROR invalid mode for ms M token
          ms a:1 0||ms b:1 0||flush_prefix a:|ms a:2 0||scan * => HD|HD|OK|HD|KEY a:2 0 -1|KEY b:1 0 -1|END
          ms b 1 T9|x|ms a 0||ms c 0||scan * 1 a|scan * 0 => HD|HD|HD|KEY b 1 9|END|CLIENT_ERROR scan limit must be from 1 to 10000
          ms k 2|hi|stats cachedump 1 0|stats cachedump 2 0 => HD|ITEM k [2 b; 0 s]|END|END
          cache_memlimit 7|cache_memlimit 64|shutdown   => MEMLIMIT_TOO_SMALL cannot set maxbytes to less than 8m|OK|ERROR: shutdown not enabled
          """)
  void answers(String requests, String replies) throws IOException {
    assertThat(wire.ask(requests)).isEqualTo(replies);
  }

  @Test
  void inputMayBeCutAtAnyByteAndValuesHoldAnyByte() throws IOException {
    String value =
        IntStream.range(0, 256).mapToObj(Character::toString).collect(Collectors.joining());
    for (char c : ("set k 0 0 256\r\n" + value + "\r\nget k k\n").toCharArray()) {
      wire.send(String.valueOf(c));
    }

    String expected = "STORED\r\n" + ("VALUE k 0 256\r\n" + value + "\r\n").repeat(2) + "END\r\n";
    assertThat(wire.read(expected.length())).isEqualTo(expected);
  }

  @Test
  void aKeyThatIsTooLongLeavesTheConnectionInStep() throws IOException {
    String key = "k".repeat(251);

    assertThat(wire.ask("get " + key + "|" + Wire.set(key, "x") + "|get k"))
        .isEqualTo("CLIENT_ERROR bad command line format|CLIENT_ERROR bad command line format|END");
  }

  @Test
  void aValueOverTheLimitIsSkippedAndRemovesTheOldOne() throws IOException {
    String largest = "x".repeat(1 << 20);

    assertThat(wire.ask(Wire.set("k", largest) + "|append k 0 0 1|x|mg k s"))
        .isEqualTo("STORED|NOT_STORED|HD s1048576");
    assertThat(wire.ask(Wire.set("k", largest + "x") + "|get k"))
        .isEqualTo("SERVER_ERROR object too large for cache|END");
  }

  @Test
  void aGetMayNameTenThousandKeys() throws IOException {
    List<String> keys = IntStream.range(0, 10_000).mapToObj(i -> "k".repeat(80) + i).toList();
    wire.ask(
        keys.stream()
            .map(key -> "ms " + key + " " + key.length() + " q|" + key)
            .collect(Collectors.joining("|")));

    wire.send("get " + String.join(" ", keys) + "\r\n");

    assertThat(wire.linesUntil("END"))
        .isEqualTo(
            keys.stream()
                .flatMap(key -> Stream.of("VALUE " + key + " 0 " + key.length(), key))
                .toList());
  }

  @Test
  void aRelativeExpiryIgnoresStepsOfTheWallClock() throws IOException {
    long inTenSeconds = server.clock.unixMillis() / 1000 + 10;
    wire.ask("set relative 0 10 0||set absolute 0 " + inTenSeconds + " 0|");
    server.clock.stepWallClock(Duration.ofDays(1));
    server.clock.advanceSeconds(8);
    assertThat(wire.ask("mg relative t|mg absolute")).isEqualTo("HD t2|HD");

    server.clock.stepWallClock(Duration.ofDays(-2));
    server.clock.advanceSeconds(2);
    assertThat(wire.ask("mg relative|mg absolute")).isEqualTo("EN|EN");
  }

  @Test
  void aDelayedFlushTakesWhatIsThereWhenItComesDue() throws IOException {
    assertThat(wire.ask("ms before 0||flush_all 10")).isEqualTo("HD|OK");
    server.clock.advanceSeconds(9);
    assertThat(wire.ask("mg before|ms between 0|")).isEqualTo("HD|HD");
    server.clock.advanceSeconds(1);

    assertThat(wire.ask("ms after 0||mg before|mg between|mg after")).isEqualTo("HD|EN|EN|HD");
  }

  @Test
  void helpHasAnExampleOfEveryCommand() throws IOException {
    String help = wire.ask("HELP");

    assertThat(Command.values())
        .allMatch(command -> help.contains("  " + command.wireName() + " "));
  }

  @ParameterizedTest
  @ValueSource(strings = {"GET / HTTP/1.1\r\n", "POST / HTTP/1.1\r\n\r\n", "quit\r\n"})
  void closesWithoutAReplyAndRunsNothingFurther(String opening) throws IOException {
    wire.send(opening + "set k 0 0 1\r\nx\r\n");

    assertThat(wire.readToEnd()).isEmpty();
    assertThat(server.connect().ask("get k")).isEqualTo("END");
  }

  @Test
  void aNegativeExptimeThatLostItsSignHasExpiredAndALateDateHasNot() throws IOException {
    assertThat(
            wire.ask(
                "set a 0 4294967295 1|x|set b 0 4294880896 1|x|set c 0 2500000000 1|x|mg a|mg b|mg c|touch c 4294967295|mg c"))
        .isEqualTo("STORED|STORED|STORED|EN|EN|HD|TOUCHED|EN");
  }

  @Test
  void aMetaGetLeavesOutAValueThatTheClientHas() throws IOException {
    assertThat(wire.ask("ms k 1 E9|x|mg k C9 v c|mg k C8 v c")).isEqualTo("HD|HD c9|VA 1 c9|x");
  }

  @Test
  void toolsFindTheKeysInClassOne() throws IOException {
    wire.ask("set k 5 0 1|x");
    assertThat(wire.ask("lru_crawler metadump 1")).endsWith(" flags=5|END");
    assertThat(wire.stats("slabs"))
        .containsEntry("1:used_chunks", wire.stats("items").get("items:1:number"))
        .containsEntry("active_slabs", "1");
    assertThat(
            wire.ask(
                "lru_crawler mgdump all|delete k|ms IAo= 0 b||lru_crawler mgdump 1|lru_crawler mgdump 2"))
        .isEqualTo("mg k|EN|DELETED|HD|mg IAo= b|EN|EN");
  }

  @Test
  void aClientThatShutsDownItsSideStillGetsEveryReply() throws IOException {
    wire.ask(Wire.set("k", "x".repeat(100_000)));
    for (int attempt = 0; attempt < 5; attempt++) {
      Wire brief = server.connect();
      brief.send("get k\r\n".repeat(200) + "mn\r\n".repeat(20_000));
      brief.socket.shutdownOutput();

      assertThat(brief.readToEnd().length())
          .isEqualTo(200 * (100_000 + "VALUE k 0 100000\r\n\r\nEND\r\n".length()) + 20_000 * 4);
    }
  }

  @Test
  void concurrentUpdatesAreNotLost() throws Exception {
    wire.ask("set count 0 0 1|0|set swapped 0 0 1|0|set text 0 0 0|");

    Threads.run(
        4,
        thread -> {
          Wire own = server.connect();
          for (int i = 0; i < 250; i++) {
            own.ask("incr count 1|append text 0 0 10|" + String.valueOf(thread).repeat(10));
            String swap;
            do {
              String[] got = own.ask("gets swapped").split("[ |]", -1);
              String next = String.valueOf(Integer.parseInt(got[5]) + 1);
              swap = own.ask("cas swapped 0 0 " + next.length() + " " + got[4] + "|" + next);
            } while (!swap.equals("STORED"));
          }
        });

    assertThat(wire.ask("mg count v|mg swapped v|mg text s"))
        .isEqualTo("VA 4|1000|VA 4|1000|HD s10000");
  }
}
