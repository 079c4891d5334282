package dev.brine.server.net;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import dev.brine.protocol.ReplyLine;
import dev.brine.server.command.Counter;
import dev.brine.server.command.IncomingValue;
import dev.brine.server.command.Session;
import dev.brine.server.command.interpreter.Interpreter;
import dev.brine.server.security.HeldRecord;
import dev.brine.server.store.StoreFailedException;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Moves one client's bytes to and from the interpreter, no faster than the client reads. */
@SuppressWarnings("FutureReturnValueIgnored") // Failures arrive at exceptionCaught.
final class Connection extends ChannelInboundHandlerAdapter
    implements Gathering.Member, DirectReads.Taker {
  private static final Logger LOG = LoggerFactory.getLogger(Connection.class);
  private static final int TURNS_IN_A_ROW = 4;

  /**
   * Input that arrives in any state but the first is kept, and reading then stops until it has been
   * served.
   */
  private enum State {
    /** Input is served as it arrives. */
    READY,
    /** Waits for the end of this round of I/O, in a {@link Gathering}. */
    GATHERED,
    /** Waits for its replies to drain, for memory, or for a login to be checked. */
    BLOCKED,
    /** Waits for others to have their turn. */
    QUEUED,
    /** Sends the replies that are left, and ignores input. */
    FINISHING,

    CLOSED
  }

  private final Loop loop;
  private final Channel channel;
  private final Session session;
  private final boolean encrypts;
  private final Receiver receiver;
  private final Inbox inbox;
  private final Outbox outbox;
  private final ReadAhead readAhead;
  private final Holdings holdings;
  private final Closing closing;
  private State state = State.READY;
  private int turns;
  private boolean isReadingPaused;

  Connection(Loop loop, Channel channel, Session.Peer peer, Wire wire) {
    Runnable wakeUp = () -> channel.eventLoop().execute(this::goOn);
    this.loop = loop;
    this.channel = channel;
    this.session = new Session(peer, wakeUp, loop.service);
    this.encrypts = wire.encrypts();
    this.inbox = new Inbox(channel.alloc());
    this.outbox = new Outbox(channel, wire);
    this.readAhead = new ReadAhead(loop.budget, wakeUp);
    this.holdings = new Holdings(loop, channel, session, inbox, outbox, readAhead);
    this.closing =
        new Closing(channel, inbox, outbox, encrypts, () -> loop.service.dismiss(session));
    this.receiver =
        new Receiver(channel, loop.readSizes, this::directTarget, wire.closesAtEndOfInput());
    channel.config().setRecvByteBufAllocator(() -> receiver);
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    loop.add(this);
    if (loop.service.admit(session)) {
      loop.counters.increment(Counter.TOTAL_CONNECTIONS);
      log("connected");
    } else {
      loop.counters.increment(Counter.REJECTED_CONNECTIONS);
      byte[] line = (ReplyLine.TOO_MANY_CONNECTIONS.text() + "\r\n").getBytes(US_ASCII);
      outbox.send(line, line.length);
      finish();
    }
  }

  private boolean isServing() {
    return state.compareTo(State.FINISHING) < 0;
  }

  private @Nullable IncomingValue directTarget() {
    IncomingValue value = state == State.READY ? session.arrivingValue() : null;
    return value != null && !encrypts && inbox.size() == 0 && value.hasRoom() ? value : null;
  }

  @Override
  public boolean takesDirectRead() {
    // The usual request leaves the receiver alone, which a busy loop would have to fetch.
    return state == State.READY && (session.arrivingValue() == null || !receiver.readsIntoPages());
  }

  @Override
  public void takeDirectRead(ByteBuf arrived) {
    take(arrived);
    endReads();
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    take((ByteBuf) message);
    if (isServing() && state != State.GATHERED) {
      receiver.prepareNextRead();
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    endReads();
  }

  private void take(ByteBuf arrived) {
    if (!isServing()) {
      arrived.release();
      return;
    }
    holdings.noteArrival(arrived.readableBytes());
    if (arrived instanceof PageBuffer) {
      advance(requireNonNull(session.arrivingValue()), arrived.readableBytes());
      arrived.release();
      turns = 0;
    } else {
      inbox.add(arrived);
    }
    if (state == State.READY && session.canGoOnWith(inbox.size())) {
      if (outbox.hasRoom()
          && session.arrivingValue() == null
          && loop.gathering.admit(this, inbox.size())) {
        state = State.GATHERED;
        return;
      } else if (isServing()) {
        serve(false);
      }
    } else if (state != State.READY) {
      regulateReading();
    }
    inbox.settle();
    holdings.account();
  }

  private void endReads() {
    if (state != State.GATHERED) {
      turns = 0;
      outbox.flush();
      holdings.account();
      // A busy io_uring loop can put off the gathering's task for long.
      loop.gathering.serveAll();
    }
    loop.waitingTurns.runIfOverdue();
  }

  @Override
  public int peek(byte[] into) {
    int length = Math.min(inbox.size(), Gathering.MAX_INPUT_BYTES);
    inbox.copyTo(into, length);
    return length;
  }

  /**
   * A gathered request is owed the turn that it would have had, even if its client has gone. If
   * that is all, its reply is left for the gathering to send.
   */
  private void serve(boolean wasGathered) {
    while (((wasGathered && turns == 0) || outbox.hasRoom()) && turns < TURNS_IN_A_ROW) {
      IncomingValue value = session.arrivingValue();
      Interpreter.Status status = value == null ? interpret() : receive(value);
      boolean isAllServed =
          status == Interpreter.Status.NEEDS_INPUT && inbox.size() < session.bytesWanted();
      if (!(isAllServed && wasGathered)) {
        loop.sendReplies();
      }
      if (!isServing()) {
        return;
      } else if (status == Interpreter.Status.CLOSE) {
        finish();
        return;
      } else if (status == Interpreter.Status.WAITING) {
        state = State.BLOCKED;
        return;
      } else if (isAllServed) {
        readAhead.end();
        return;
      }
    }
    state = State.BLOCKED;
    loop.counters.increment(Counter.CONN_YIELDS);
    queueIfWritable();
  }

  private Interpreter.Status interpret() {
    turns++;
    Interpreter.Status status = loop.serve(session, inbox, outbox);
    inbox.drop(Math.min(inbox.size(), session.consumedBytes()));
    return status;
  }

  /** Moves input into a large value. Only making room for it counts as a turn. */
  private Interpreter.Status receive(IncomingValue value) {
    if (!value.hasRoom()) {
      turns++;
      if (!value.makeRoom()) {
        return Interpreter.Status.WAITING;
      }
      // A step that only evicted has been as slow as many turns.
      turns = value.hasRoom() ? turns : TURNS_IN_A_ROW;
    }
    while (inbox.size() > 0 && value.hasRoom()) {
      advance(value, inbox.moveTo(value.space()));
    }
    return value.hasRoom() ? Interpreter.Status.NEEDS_INPUT : Interpreter.Status.PAUSED;
  }

  private void advance(IncomingValue value, int bytes) {
    value.advance(bytes);
    loop.counters.add(Counter.BYTES_READ, bytes);
  }

  private void regulateReading() {
    boolean reads = state == State.READY || !isServing() || readAhead.isAllowed(session, inbox);
    isReadingPaused = !reads || inbox.hasEnded();
    channel.config().setAutoRead(!isReadingPaused);
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (!outbox.holdsBack()) {
      queueIfWritable();
    } else if (channel.isWritable()) {
      // Not at once, as the channel may be in the middle of a flush.
      loop.waitingTurns.add(this::sendHeldBack);
    }
  }

  private void sendHeldBack() {
    outbox.handOn();
    outbox.flush();
    queueIfWritable();
    closeIfFinishing();
    finishIfInputEnded();
  }

  /** What the connection was waiting for may be there. */
  private void goOn() {
    if (readAhead.isWaiting()) {
      regulateReading();
    }
    if (state == State.BLOCKED && !outbox.hasRoom()) {
      // It cannot use its turn, and must not hold up the line. It asks again once its client has
      // read.
      session.leaveQueues();
    }
    queueIfWritable();
  }

  private void queueIfWritable() {
    if (state == State.BLOCKED && outbox.hasRoom()) {
      state = State.QUEUED;
      loop.waitingTurns.add(this::resume);
    }
  }

  private void resume() {
    takeTurn();
    loop.sendReplies();
    endTurn();
  }

  @Override
  public void takeTurn() {
    if (state != State.GATHERED && state != State.QUEUED) {
      return;
    }
    boolean wasGathered = state == State.GATHERED;
    state = State.READY;
    turns = 0;
    try {
      serve(wasGathered);
      inbox.settle();
    } catch (RuntimeException | OutOfMemoryError e) {
      loop.sendReplies();
      fail(e);
    }
  }

  @Override
  public void endTurn() {
    outbox.flush();
    if (isReadingPaused) {
      regulateReading();
    }
    finishIfInputEnded();
    holdings.account();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof ChannelInputShutdownEvent
        || (event instanceof SslCloseCompletionEvent close && close.isSuccess())) {
      inbox.end();
      regulateReading();
    } else if (event instanceof HeldRecord record) {
      closing.hold(record);
    }
    finishIfInputEnded();
  }

  /** A client may send its requests, shut down its side, and only then read. */
  private void finishIfInputEnded() {
    if (state == State.READY && inbox.hasEnded()) {
      finish();
    } else if (state == State.READY) {
      closing.releaseHeldRecord();
    }
  }

  private void finish() {
    stopServing(State.FINISHING);
    regulateReading();
    outbox.flush();
    closeIfFinishing();
  }

  private void closeIfFinishing() {
    if (state == State.FINISHING) {
      closing.closeAfterReplies();
    }
  }

  void abort() {
    stopServing(State.CLOSED);
    loop.service.dismiss(session);
    outbox.clear();
    holdings.close();
    loop.remove(this);
    closing.closeAtOnce();
  }

  private void stopServing(State next) {
    if (isServing()) {
      log("closed");
    }
    state = next;
    session.stopWaiting();
    readAhead.end();
    inbox.clear();
  }

  /** A few times a second. */
  void tick(long nowMillis) {
    if (readAhead.isWaiting()) {
      regulateReading();
    }
    holdings.update(nowMillis);
  }

  Holdings holdings() {
    return holdings;
  }

  ChannelFuture closeFuture() {
    return channel.closeFuture();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    resumeIfGathered();
    abort();
    // Only now can no read be under way into its pages.
    session.endIncoming();
  }

  private void resumeIfGathered() {
    if (state == State.GATHERED) {
      resume();
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    resumeIfGathered();
    if (cause instanceof IOException || cause instanceof DecoderException) {
      // The message of a TLS error may quote the client's bytes, and so its password.
      Throwable root = cause.getCause() == null ? cause : cause.getCause();
      log("failed: " + root.getClass().getSimpleName());
      abort();
    } else {
      fail(cause);
    }
  }

  private void fail(Throwable cause) {
    if (!(cause instanceof StoreFailedException)) {
      LOG.error("Closing {} after an unexpected error", this, cause);
    }
    abort();
  }

  private void log(String event) {
    if (loop.service.logsConnections()) {
      LOG.info("{} {}", this, event);
    }
  }

  @Override
  public String toString() {
    return session.toString();
  }
}
