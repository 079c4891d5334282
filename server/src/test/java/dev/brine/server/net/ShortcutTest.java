package dev.brine.server.net;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.server.command.ReplyWriter;
import dev.brine.server.store.Loan;
import dev.brine.server.store.ValueSink;
import io.netty.buffer.ByteBuf;
import io.netty.channel.embedded.EmbeddedChannel;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ShortcutTest {
  private final Shortcut shortcut = new Shortcut();
  private final EmbeddedChannel channel = new EmbeddedChannel();
  private final List<String> closedLoans = new ArrayList<>();

  /** Its socket takes so many bytes at once. */
  private class TakingOutbox extends Outbox {
    private final int takenBytes;

    TakingOutbox(int takenBytes) {
      super(channel, new Wire(false, false, true));
      this.takenBytes = takenBytes;
    }

    @Override
    boolean allowsShortcut() {
      return sentBytes() == 0 && heldBytes() == 0;
    }

    @Override
    int sendAtOnce(GatheredWrite write) {
      return takenBytes;
    }
  }

  private void send(String text) {
    shortcut.send(text.getBytes(US_ASCII), text.length());
  }

  private void lend(String text, String... runs) {
    String value = String.join("", runs);
    shortcut.lend(
        text.getBytes(US_ASCII),
        text.length(),
        new Loan() {
          @Override
          public int bytes() {
            return value.length();
          }

          @Override
          public void forEachRun(ValueSink sink) {
            for (String run : runs) {
              sink.write(
                  ByteBuffer.allocateDirect(16).put(1, run.getBytes(US_ASCII)), 1, run.length());
            }
          }

          @Override
          public void close() {
            closedLoans.add(value);
          }
        });
  }

  private String queued() {
    channel.flush();
    var all = new StringBuilder();
    for (ByteBuf piece = channel.readOutbound(); piece != null; piece = channel.readOutbound()) {
      all.append(piece.toString(US_ASCII));
      piece.release();
    }
    return all.toString();
  }

  @Test
  void whereverTheSocketStopsTheRestIsQueuedAndEachLoanEndsOnce() {
    String whole = "abcdABCDEFGHIefJKgh";
    for (int taken = 0; taken <= whole.length(); taken++) {
      closedLoans.clear();
      shortcut.startTurn(new TakingOutbox(taken));
      send("ab");
      lend("cd", "ABC", "D", "EF");
      lend("", "GHI");
      lend("ef", "JK");
      send("gh");
      shortcut.endTurn();

      assertThat(closedLoans.contains("GHI")).isEqualTo(taken > whole.indexOf('I'));
      assertThat(queued()).isEqualTo(whole.substring(taken));
      assertThat(closedLoans).containsExactlyInAnyOrder("ABCDEF", "GHI", "JK");
    }
  }

  @Test
  void moreThanItHoldsIsQueuedInOrder() {
    String full = "x".repeat(ReplyWriter.BUFFER_BYTES);
    shortcut.startTurn(new TakingOutbox(1));
    lend("a", "B");
    lend(full, "C");
    send("d");
    shortcut.endTurn();

    assertThat(queued()).isEqualTo("aB" + full + "Cd");
    assertThat(closedLoans).containsExactly("B", "C");
  }

  @Test
  void aFailureEndsEveryLoanAndLeavesNothingForTheNextClient() {
    shortcut.startTurn(
        new TakingOutbox(0) {
          @Override
          void send(ByteBuffer bytes) {
            throw new OutOfMemoryError();
          }
        });
    lend("secret", "A");
    lend("secret", "B");
    assertThatThrownBy(shortcut::endTurn).isInstanceOf(OutOfMemoryError.class);
    assertThat(closedLoans).containsExactly("A", "B");

    shortcut.startTurn(new TakingOutbox(0));
    send("own");
    shortcut.endTurn();
    assertThat(queued()).isEqualTo("own");
  }
}
