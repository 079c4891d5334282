package dev.brine.server.command;

import static java.util.Objects.requireNonNull;

import dev.brine.server.command.transfer.MemoryQuota;
import dev.brine.server.store.PinnedValue;
import dev.brine.server.store.Reading;
import dev.brine.server.store.Upload;
import dev.brine.server.store.ValueSink;
import org.jspecify.annotations.Nullable;

/**
 * Moves values between the cache and the connection whose turn it is. One per thread.
 *
 * <p>A large value needs room that may not be there yet. Its request is then deferred: it changes
 * nothing, and is run again in a later turn.
 */
public final class Transfers {
  /** Below this, copying costs less than lending. */
  private static final int LENT_FROM_BYTES = 16 << 10;

  private final ReplyWriter reply;
  private @Nullable Session session;
  private boolean deferred;

  /** Taken from the quota for a value that has not been sent. */
  private int reservedBytes;

  public Transfers(ReplyWriter reply) {
    this.reply = reply;
  }

  public void startTurn(Session served) {
    session = served;
    deferred = false;
  }

  private Session served() {
    return requireNonNull(session);
  }

  public boolean isDeferred() {
    return deferred;
  }

  private void defer() {
    deferred = true;
    reply.countSlowCommand();
  }

  /**
   * Works towards what a deferred request needs, with no entry open. False if it has to wait to be
   * woken.
   */
  public boolean prepareRetry() {
    return !served().transit.isWaiting() && served().join.makeRoom();
  }

  public void endTurn() {
    giveBackReserved();
    if (!deferred) {
      served().stopWaiting();
    }
  }

  private void giveBackReserved() {
    served().transit.giveBack(reservedBytes);
    reservedBytes = 0;
  }

  /**
   * Must come before a present entry is changed or its value sent. If false, the request is
   * deferred.
   */
  public boolean maySend(Reading entry) {
    return entry.pinnableBytes() < LENT_FROM_BYTES || reserve(entry.pinnableBytes());
  }

  private boolean reserve(int bytes) {
    giveBackReserved();
    served().join.end();
    if (served().transit.tryTake(bytes)) {
      reservedBytes = bytes;
    } else {
      defer();
    }
    return !deferred;
  }

  public void send(Reading entry) {
    if (entry.pinnableBytes() < LENT_FROM_BYTES) {
      entry.readValue(reply);
    } else {
      lend(entry);
    }
  }

  /** A loan that gives back its part of the quota too. */
  private record ClaimedLoan(PinnedValue pages, MemoryQuota.Claim claim) implements PinnedValue {
    @Override
    public int bytes() {
      return pages.bytes();
    }

    @Override
    public void forEachRun(ValueSink sink) {
      pages.forEachRun(sink);
    }

    @Override
    public void close() {
      pages.close();
      claim.giveBack(bytes());
    }
  }

  private void lend(Reading entry) {
    PinnedValue loan = new ClaimedLoan(entry.pin(), served().transit);
    reservedBytes = 0;
    reply.lend(loan);
    entry.readRemainder(reply);
  }

  /** The request's value, if it is not in the input. It is incomplete if it was refused. */
  public @Nullable Upload uploaded() {
    IncomingValue incoming = served().incoming;
    return incoming == null ? null : incoming.upload;
  }

  /**
   * Empty room for a joined value, until {@link #endJoin}. If null, the request is deferred, or
   * there is no memory.
   */
  public @Nullable Upload roomToJoin(int length, int replacedBytes) {
    Join join = served().join;
    served().transit.leaveQueue();
    Upload room = join.roomFor(length, replacedBytes);
    if (room == null && !join.isRefused()) {
      defer();
    }
    return room;
  }

  public void endJoin() {
    served().join.end();
  }
}
