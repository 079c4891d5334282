package dev.brine.server.net;

import dev.brine.server.command.ReplyWriter;
import dev.brine.server.store.PinnedValue;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.Consumer;

/**
 * Collects replies and offers them straight to their sockets, where the {@link Outbox} allows that.
 * A socket usually takes them all, which spares Netty's buffers and queue. All else goes to the
 * outbox. One per loop.
 *
 * <p>It can hold the turns of many connections, one each. A system call leaves little of ours in
 * the processor's caches, so turns cost less with none between them.
 */
final class Shortcut implements ReplyWriter.Output, Gathering.Replies {
  // Beyond these, what it holds is sent before the next turn.
  static final int HELD_TURNS = 32;
  static final int HELD_TEXT_BYTES = 16 << 10;
  static final int HELD_LOAN_BYTES = 512 << 10;

  private final Parcel[] parcels = new Parcel[HELD_TURNS];
  private final GatheredWrite write = new GatheredWrite();
  private int turns;
  private long loanBytes;

  Shortcut() {
    ByteBuffer text = ByteBuffer.allocateDirect(HELD_TEXT_BYTES + ReplyWriter.BUFFER_BYTES);
    Arrays.setAll(parcels, i -> new Parcel(text, write));
  }

  /** Until {@link #sendAll}, that connection must get no other turn and no other reply. */
  void startTurn(Outbox served) {
    if (turns == HELD_TURNS || textBytes() > HELD_TEXT_BYTES || loanBytes > HELD_LOAN_BYTES) {
      sendAll();
    }
    parcels[turns].open(served, textBytes());
    turns++;
  }

  private int textBytes() {
    return turns == 0 ? 0 : latest().textEnd();
  }

  private Parcel latest() {
    return parcels[turns - 1];
  }

  @Override
  public void send(byte[] bytes, int length) {
    if (!collect(bytes, length)) {
      latest().outbox().send(bytes, length);
    }
  }

  @Override
  public void lend(byte[] bytes, int length, PinnedValue loan) {
    boolean isCollected;
    try {
      isCollected = collect(bytes, length);
      if (isCollected) {
        latest().add(loan);
        loanBytes += loan.bytes();
      } else {
        latest().outbox().send(bytes, length);
      }
    } catch (RuntimeException | Error e) {
      loan.close();
      throw e;
    }
    if (!isCollected) {
      latest().outbox().lend(loan, 0);
    }
  }

  /** If false, nothing of this turn is left, and the bytes have to go to the outbox. */
  private boolean collect(byte[] bytes, int length) {
    Parcel parcel = latest();
    if (parcel.isEmpty() && !parcel.outbox().allowsShortcut()) {
      return false;
    } else if (!parcel.hasRoomFor(length)) {
      // No system call now, as a shard may be locked.
      parcel.leaveRestToOutbox();
      return false;
    }
    parcel.add(bytes, length);
    return true;
  }

  @Override
  public boolean holdsLatestTurn() {
    return turns > 0 && !latest().isEmpty();
  }

  /** The outboxes are yet to be flushed afterwards. */
  @Override
  public void sendAll() {
    write.clear();
    forEachParcel(Parcel::pack);
    forEachParcel(Parcel::offer);
    forEachParcel(Parcel::leaveRestToOutbox);
    turns = 0;
    loanBytes = 0;
  }

  /** A failure ends only the connection that it concerns. */
  private void forEachParcel(Consumer<Parcel> action) {
    for (int i = 0; i < turns; i++) {
      Parcel parcel = parcels[i];
      try {
        if (!parcel.isEmpty()) {
          action.accept(parcel);
        }
      } catch (RuntimeException | Error e) {
        parcel.discard();
        parcel.outbox().fail(e);
      }
    }
  }
}
