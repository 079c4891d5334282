package dev.brine.server.net;

import static java.util.Objects.requireNonNull;

import dev.brine.server.command.ReplyWriter;
import dev.brine.server.store.Loan;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Collects the replies of a turn and offers them straight to the socket, where the {@link Outbox}
 * allows that. The socket usually takes them all, which spares Netty's buffers and queue. All else
 * goes to the outbox. One per loop.
 */
final class Shortcut implements ReplyWriter.Output {
  /** A loan, and where it belongs in the text. */
  private record Insert(int position, Loan loan) {}

  private final ByteBuffer text = ByteBuffer.allocateDirect(ReplyWriter.BUFFER_BYTES);

  /** A few at most, as a turn ends after so much output. */
  private final Queue<Insert> inserts = new ArrayDeque<>();

  private final GatheredWrite write = new GatheredWrite();
  private @Nullable Outbox outbox;
  private int textBytes;

  void startTurn(Outbox served) {
    outbox = served;
  }

  @Override
  public void send(byte[] bytes, int length) {
    if (!collect(bytes, length)) {
      outbox().send(bytes, length);
    }
  }

  @Override
  public void lend(byte[] bytes, int length, Loan loan) {
    boolean isCollected;
    try {
      isCollected = collect(bytes, length);
      if (isCollected) {
        inserts.add(new Insert(textBytes, loan));
      } else {
        outbox().send(bytes, length);
      }
    } catch (RuntimeException | Error e) {
      loan.close();
      throw e;
    }
    if (!isCollected) {
      outbox().lend(loan, 0);
    }
  }

  /** If false, nothing collected is left, and the bytes have to go to the outbox. */
  private boolean collect(byte[] bytes, int length) {
    if (isEmpty() && !outbox().allowsShortcut()) {
      return false;
    } else if (length > text.capacity() - textBytes) {
      // No system call now, as a shard may be locked.
      leaveToOutbox(0);
      return false;
    }
    text.put(textBytes, bytes, 0, length);
    textBytes += length;
    return true;
  }

  private boolean isEmpty() {
    return textBytes == 0 && inserts.isEmpty();
  }

  private Outbox outbox() {
    return requireNonNull(outbox);
  }

  /** Must follow every turn, even one that failed. */
  void endTurn() {
    if (isEmpty()) {
      return;
    }
    int sentBytes = 0;
    try {
      gather();
      sentBytes = outbox().sendAtOnce(write);
    } finally {
      leaveToOutbox(sentBytes);
    }
  }

  private void gather() {
    write.clear();
    int from = 0;
    for (Insert insert : inserts) {
      write.write(text, from, insert.position - from);
      insert.loan.forEachRun(write);
      from = insert.position;
    }
    write.write(text, from, textBytes - from);
  }

  /** Hands over all that has been collected, but for so many bytes at its start. */
  private void leaveToOutbox(int sentBytes) {
    try {
      // Where in the text the unsent bytes start, if no loan comes first.
      int unsentFrom = sentBytes;
      int from = 0;
      while (!inserts.isEmpty()) {
        int position = inserts.element().position;
        leaveText(Math.max(from, unsentFrom), position);
        Loan loan = inserts.remove().loan;
        outbox().lend(loan, Math.max(0, unsentFrom - position));
        unsentFrom -= loan.bytes();
        from = position;
      }
      leaveText(Math.max(from, unsentFrom), textBytes);
    } finally {
      textBytes = 0;
      while (!inserts.isEmpty()) {
        inserts.remove().loan.close();
      }
    }
  }

  private void leaveText(int from, int to) {
    if (from < to) {
      outbox().send(text.slice(from, to - from));
    }
  }
}
