package dev.brine.server.net;

import static java.util.Objects.requireNonNull;

import dev.brine.server.store.PinnedValue;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** The replies of one turn in the {@link Shortcut}: a stretch of its text, and loans between. */
final class Parcel {
  /** A loan, and where it belongs in the text. */
  private record Insert(int position, PinnedValue loan) {}

  private final ByteBuffer text;
  private final GatheredWrite write;

  /** A few at most, as a turn ends after so much output. */
  private final Queue<Insert> inserts = new ArrayDeque<>(1);

  private @Nullable Outbox outbox;
  private int start;
  private int end;
  private int firstStretch;
  private int stretches;
  private int sentBytes;

  Parcel(ByteBuffer text, GatheredWrite write) {
    this.write = write;
    this.text = text;
  }

  /** It may use all of the text from there on. */
  void open(Outbox addressee, int textStart) {
    outbox = addressee;
    start = textStart;
    end = textStart;
  }

  Outbox outbox() {
    return requireNonNull(outbox);
  }

  int textEnd() {
    return end;
  }

  boolean isEmpty() {
    return start == end && inserts.isEmpty();
  }

  boolean hasRoomFor(int length) {
    return length <= text.capacity() - end;
  }

  void add(byte[] bytes, int length) {
    text.put(end, bytes, 0, length);
    end += length;
  }

  void add(PinnedValue loan) {
    inserts.add(new Insert(end, loan));
  }

  void pack() {
    firstStretch = write.count();
    int from = start;
    for (Insert insert : inserts) {
      write.write(text, from, insert.position - from);
      insert.loan.forEachRun(write);
      from = insert.position;
    }
    write.write(text, from, end - from);
    stretches = write.count() - firstStretch;
  }

  /** Sends what the socket takes at once, between {@link #pack} and {@link #leaveRestToOutbox}. */
  void offer() {
    sentBytes = outbox().sendAtOnce(write, firstStretch, stretches);
  }

  /** It is empty afterwards, whatever happens. */
  void leaveRestToOutbox() {
    try {
      // Where in the text the unsent bytes start, if no loan comes first.
      int unsentFrom = start + sentBytes;
      int from = start;
      while (!inserts.isEmpty()) {
        int position = inserts.element().position;
        leaveText(Math.max(from, unsentFrom), position);
        PinnedValue loan = inserts.remove().loan;
        outbox().lend(loan, Math.max(0, unsentFrom - position));
        unsentFrom -= loan.bytes();
        from = position;
      }
      leaveText(Math.max(from, unsentFrom), end);
    } finally {
      discard();
    }
  }

  private void leaveText(int from, int to) {
    if (from < to) {
      outbox().send(text.slice(from, to - from));
    }
  }

  void discard() {
    end = start;
    sentBytes = 0;
    while (!inserts.isEmpty()) {
      inserts.remove().loan.close();
    }
  }
}
