package dev.brine.server.net;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.server.command.ReplyWriter;
import dev.brine.server.store.PinnedValue;
import dev.brine.server.store.ValueSink;
import io.netty.buffer.ByteBuf;
import io.netty.channel.embedded.EmbeddedChannel;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ShortcutTest {
  private final Shortcut shortcut = new Shortcut();
  private final List<String> closedLoans = new ArrayList<>();

  /** Its socket takes so many bytes at once. */
  private static class TakingOutbox extends Outbox {
    final EmbeddedChannel channel;
    private final int takenBytes;
    int offers;

    TakingOutbox(int takenBytes) {
      this(new EmbeddedChannel(), takenBytes);
    }

    private TakingOutbox(EmbeddedChannel channel, int takenBytes) {
      super(channel, new Wire(false, false, true));
      this.channel = channel;
      this.takenBytes = takenBytes;
    }

    @Override
    boolean allowsShortcut() {
      return sentBytes() == 0 && heldBytes() == 0;
    }

    @Override
    int sendAtOnce(GatheredWrite write, int firstStretch, int stretches) {
      offers++;
      return takenBytes;
    }

    String queued() {
      channel.flush();
      var all = new StringBuilder();
      for (ByteBuf piece = channel.readOutbound(); piece != null; piece = channel.readOutbound()) {
        all.append(piece.toString(US_ASCII));
        piece.release();
      }
      return all.toString();
    }
  }

  private TakingOutbox startTurn(int takenBytes) {
    var outbox = new TakingOutbox(takenBytes);
    shortcut.startTurn(outbox);
    return outbox;
  }

  private void send(String text) {
    shortcut.send(text.getBytes(US_ASCII), text.length());
  }

  private void lend(String text, String... runs) {
    String value = String.join("", runs);
    shortcut.lend(
        text.getBytes(US_ASCII),
        text.length(),
        new PinnedValue() {
          @Override
          public int bytes() {
            return value.length();
          }

          @Override
          public void forEachRun(ValueSink sink) {
            for (String run : runs) {
              sink.write(
                  ByteBuffer.allocateDirect(1 + run.length()).put(1, run.getBytes(US_ASCII)),
                  1,
                  run.length());
            }
          }

          @Override
          public void close() {
            closedLoans.add(value);
          }
        });
  }

  @Test
  void whereverASocketStopsTheRestIsQueuedForItAndEachLoanEndsOnce() {
    String whole = "abcdABCDEFGHIefJKgh";
    for (int taken = 0; taken <= whole.length(); taken++) {
      closedLoans.clear();
      var before = startTurn(1);
      lend("12", "X");
      var outbox = startTurn(taken);
      send("ab");
      lend("cd", "ABC", "D", "EF");
      lend("", "GHI");
      lend("ef", "JK");
      send("gh");
      var after = startTurn(2);
      send("345");
      shortcut.sendAll();

      assertThat(closedLoans.contains("GHI")).isEqualTo(taken > whole.indexOf('I'));
      assertThat(before.queued()).isEqualTo("2X");
      assertThat(outbox.queued()).isEqualTo(whole.substring(taken));
      assertThat(after.queued()).isEqualTo("5");
      assertThat(closedLoans).containsExactlyInAnyOrder("X", "ABCDEF", "GHI", "JK");
    }
  }

  @Test
  void moreThanItHoldsIsQueuedInOrderAndSparesTheOtherTurns() {
    String full = "x".repeat(ReplyWriter.BUFFER_BYTES);
    var before = startTurn(1);
    send("12");
    var outbox = startTurn(1);
    lend("a", "B");
    send(full);
    lend(full, "C");
    send("d");
    shortcut.sendAll();

    assertThat(before.queued()).isEqualTo("2");
    assertThat(outbox.queued()).isEqualTo("aB" + full + full + "Cd");
    assertThat(closedLoans).containsExactly("B", "C");
  }

  @Test
  void repliesWaitForOnlySoManyTurns() {
    var first = startTurn(1);
    send("a");
    for (int i = 1; i < Shortcut.HELD_TURNS; i++) {
      startTurn(0);
    }
    assertThat(first.offers).isZero();

    startTurn(0);
    assertThat(first.offers).isOne();
  }

  @Test
  void muchTextOrALargeLoanIsSentBeforeTheNextTurn() {
    var wordy = startTurn(Integer.MAX_VALUE);
    send("x".repeat(Shortcut.HELD_TEXT_BYTES + 1));
    startTurn(Integer.MAX_VALUE);
    assertThat(wordy.offers).isOne();

    lend("", "X".repeat(Shortcut.HELD_LOAN_BYTES + 1));
    startTurn(0);
    assertThat(closedLoans).hasSize(1);
  }

  @Test
  void aFailureEndsEveryLoanAndOnlyItsOwnConnection() {
    var failing =
        new TakingOutbox(0) {
          @Override
          void send(ByteBuffer bytes) {
            throw new OutOfMemoryError();
          }
        };
    shortcut.startTurn(failing);
    lend("secret", "A");
    lend("secret", "B");
    var other = startTurn(0);
    send("other");
    shortcut.sendAll();
    var next = startTurn(0);
    send("next");
    shortcut.sendAll();

    assertThatThrownBy(failing.channel::checkException).isInstanceOf(OutOfMemoryError.class);
    assertThat(closedLoans).containsExactly("A", "B");
    assertThat(other.queued()).isEqualTo("other");
    assertThat(next.queued()).isEqualTo("next");
  }
}
