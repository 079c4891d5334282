package dev.brine.server.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.testing.Packet;
import dev.brine.server.testing.Program;
import dev.brine.server.testing.Seeds;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("interop")
class BinaryDifferentialTest {
  private static final Packet NO_OP = Packet.of(0x0A, "", "", "");

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void repliesAsMemcachedDoes(long seed) throws Exception {
    int port = Program.freePort();
    try (var memcached =
            new Program(
                "memcached", "-u", "nobody", "-l", "127.0.0.1", "-p", "" + port, "-t", "1");
        var server = new TestServer()) {
      memcached.awaitPort(port);
      try (var reference = new Wire(port)) {
        Wire brine = server.connect();
        var random = Seeds.random(seed);
        for (int i = 0; i < 4000; i++) {
          Packet request = next(random);
          int cas = random.nextInt(6);
          assertThat(exchange(brine, request, cas, random))
              .as("%d: %s, cas %d", i, request, cas)
              .isEqualTo(exchange(reference, request, cas, random));
        }
      }
    }
  }

  /** Numbers keep their width, as memcached pads one that shrinks. */
  private static Packet next(Random random) {
    String key = List.of("a", "b b", "\0\u00ff", "k".repeat(250)).get(random.nextInt(4));
    String value = List.of("", "text", "500000", "x".repeat(40_000)).get(random.nextInt(4));
    long exptime = List.of(0L, 1000L, 2_592_001L).get(random.nextInt(8) / 6 * random.nextInt(1, 3));
    int dice = random.nextInt(100);
    if (dice < 25) {
      return Packet.of(pick(random, 0x00, 0x09, 0x0C, 0x0D), "", key, "");
    } else if (dice < 55) {
      return Packet.of(
          pick(random, 0x01, 0x11, 0x02, 0x12, 0x03, 0x13),
          Packet.ints(random.nextInt(), exptime),
          key,
          value);
    } else if (dice < 65) {
      return Packet.of(pick(random, 0x0E, 0x19, 0x0F, 0x1A), "", key, value + "z");
    } else if (dice < 75) {
      return Packet.of(pick(random, 0x1C, 0x1D, 0x1E, 0x23, 0x24), Packet.ints(exptime), key, "");
    } else if (dice < 88) {
      return Packet.of(
          pick(random, 0x05, 0x15, 0x06, 0x16),
          Packet.ints(0, random.nextInt(9), 0, 700_000, random.nextBoolean() ? -1 : exptime),
          key,
          "");
    }
    return dice < 97
        ? Packet.of(pick(random, 0x04, 0x14), "", key, "")
        : Packet.of(pick(random, 0x0B, 0x20, 0x71), "", "", "");
  }

  private static int pick(Random random, int... opcodes) {
    return opcodes[random.nextInt(opcodes.length)];
  }

  /**
   * With a cas of 0 the request has the item's own, with 1 a wrong one, and otherwise none. Replies
   * tell only which theirs is.
   */
  private static List<Packet> exchange(Wire wire, Packet request, int cas, Random cuts)
      throws IOException {
    long before = casOf(wire, request.key());
    String text =
        request.withCas(cas == 0 ? before : cas == 1 ? -5 : 0).asRequest() + NO_OP.asRequest();
    int cut = cuts.nextInt(text.length());
    wire.send(text.substring(0, cut));
    wire.send(text.substring(cut));
    var replies = new ArrayList<Packet>();
    Packet next = Packet.readFrom(wire);
    while (next.opcode() != NO_OP.opcode()) {
      replies.add(next);
      next = Packet.readFrom(wire);
    }
    long after = casOf(wire, request.key());
    replies.replaceAll(
        reply ->
            reply.withCas(
                reply.cas() == 0 ? 0 : reply.cas() == before ? 1 : reply.cas() == after ? 2 : 3));
    return replies;
  }

  private static long casOf(Wire wire, String key) throws IOException {
    return key.isEmpty() ? 0 : Packet.of(0x00, "", key, "").ask(wire).cas();
  }
}
