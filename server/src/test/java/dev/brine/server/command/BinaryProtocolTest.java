package dev.brine.server.command;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.testing.Packet;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Wire;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BinaryProtocolTest {
  private static final Packet NO_OP = Packet.of(0x0A, "", "", "");

  @TempDir Path folder;

  private static Packet set(String key, String value) {
    return Packet.of(0x01, Packet.ints(7, 0), key, value);
  }

  private static Packet get(String key) {
    return Packet.of(0x00, "", key, "");
  }

  private static Packet login(String value) {
    return Packet.of(0x21, "", "PLAIN", value);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 5, 16_384, 70_000, 1 << 20})
  void bothProtocolsSeeTheSameItems(int length) throws IOException {
    try (var server = new TestServer()) {
      Wire binary = server.connect();
      String value = "x".repeat(length);

      long cas = set("k", value).ask(binary).cas();

      assertThat(
              server
                  .connect()
                  .ask("gets k")
                  .equals("VALUE k 7 " + length + " " + cas + "|" + value + "|END"))
          .isTrue();
      assertThat(
              get("k")
                  .ask(binary)
                  .equals(new Packet(0, 0, get("k").opaque(), cas, Packet.ints(7), "", value)))
          .isTrue();
    }
  }

  @Test
  void aValueThatIsTooLargeIsSkippedAndRemovesTheOldOne() throws IOException {
    try (var server = new TestServer("-I", "1k")) {
      Wire wire = server.connect();
      set("k", "old").ask(wire);

      assertThat(set("k", NO_OP.asRequest().repeat(5000)).ask(wire).status()).isEqualTo(3);
      assertThat(get("k").ask(wire).value()).isEqualTo("Not found");
    }
  }

  @Test
  void quietGetsOfLargeValuesKeepTheirOrder() throws IOException {
    try (var server = new TestServer("-m", "8")) {
      Wire wire = server.connect();
      set("k", "x".repeat(900_000)).ask(wire);

      wire.send(
          (Packet.of(0x0D, "", "k", "").asRequest() + Packet.of(0x0D, "", "none", "").asRequest())
                  .repeat(20)
              + NO_OP.asRequest());

      for (int i = 0; i < 20; i++) {
        assertThat(Packet.readFrom(wire))
            .extracting(Packet::key, reply -> reply.value().length())
            .containsExactly("k", 900_000);
      }
      assertThat(Packet.readFrom(wire).opcode()).isEqualTo(0x0A);
    }
  }

  @Test
  void onlyALoginAndTheVersionComeBeforeALogin() throws IOException {
    try (var server =
        new TestServer("-Y", Files.writeString(folder.resolve("users"), "ann:a b\n").toString())) {
      Wire wire = server.connect();
      assertThat(Packet.of(0x0B, "", "", "").ask(wire).value()).isEqualTo("1.6.18");
      assertThat(Packet.of(0x20, "", "", "").ask(wire).value()).isEqualTo("PLAIN");
      assertThat(Stream.of("\0ann\0wrong", "ann a b", "\0ann a\0b"))
          .allSatisfy(wrong -> assertThat(login(wrong).ask(wire).status()).isEqualTo(0x20));
      assertThat(login("anyone\0ann\0a b").ask(wire).value()).isEqualTo("Authenticated");
      assertThat(set("k", "v").ask(wire).status()).isZero();

      for (Packet early : List.of(get("k"), set("k", "x".repeat(20_000)))) {
        Wire stranger = server.connect();
        assertThat(early.ask(stranger).status()).isEqualTo(0x20);
        assertThat(stranger.readToEnd()).isEmpty();
      }
      assertThat(get("k").ask(wire).value()).isEqualTo("v");
    }
  }

  @Test
  void theServerCanBeHeldToOneProtocol() throws IOException {
    try (var ascii = new TestServer("-B", "ascii");
        var binary = new TestServer("-B", "binary")) {
      assertThat(NO_OP.ask(ascii.connect()).value()).contains("-B ascii");
      Wire text = binary.connect();
      text.send("version\r\n");
      assertThat(text.readToEnd()).isEmpty();
      assertThat(NO_OP.ask(binary.connect()).status()).isZero();
    }
  }

  @Test
  void forbiddenCommandsAreForbiddenHereToo() throws IOException {
    try (var server = new TestServer("-F", "-X")) {
      Wire wire = server.connect();
      assertThat(Packet.of(0x18, "", "", "").ask(wire).status()).isEqualTo(0x20);
      assertThat(Packet.of(0x10, "", "hotkeys", "").ask(wire).status()).isEqualTo(1);
      assertThat(Packet.of(0x1B, Packet.ints(1), "", "").ask(wire).status()).isZero();
      assertThat(server.connect().stats("settings")).containsEntry("verbosity", "1");
    }
  }
}
