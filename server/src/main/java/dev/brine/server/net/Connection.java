package dev.brine.server.net;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.brine.protocol.Limits;
import dev.brine.protocol.ReplyLine;
import dev.brine.server.command.Conversation;
import dev.brine.server.command.Counter;
import dev.brine.server.command.Interpreter;
import dev.brine.server.store.StoreFailedException;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.codec.DecoderException;
import io.netty.handler.ssl.SslHandler;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves one client's bytes to and from the interpreter, no faster than the client reads.
 *
 * <p>A connection is paused while its replies back up, while others have their turn, while a login
 * is checked, and for a moment in a {@link Gathering}. Input that arrives then is kept, and reading
 * stops until it has been served.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Failures arrive at exceptionCaught.
final class Connection extends ChannelInboundHandlerAdapter implements Gathering.Member {
  private static final Logger LOG = LoggerFactory.getLogger(Connection.class);

  private static final int TURNS_IN_A_ROW = 4;

  /** Closing over unread input resets the connection, which can destroy the last reply. */
  private static final int LINGER_SECONDS = 1;

  private final Loop loop;
  private final Channel channel;
  private final Conversation.Peer peer;
  private final Inbox inbox;

  /** Null before it is admitted, and once it is closing. */
  private @Nullable Conversation conversation;

  private boolean paused;
  private boolean gathered;
  private boolean resumeScheduled;
  private boolean inputEnded;
  private boolean aborted;
  private int turns;
  private long heldBytes;
  private long holdingSinceMillis;

  /** When input last arrived or was served, with some left over. */
  private long lastActiveMillis;

  /** Gives back the connection's place under the limit. */
  private Runnable leave = () -> {};

  Connection(Loop loop, Channel channel, Conversation.Peer peer) {
    this.loop = loop;
    this.channel = channel;
    this.peer = peer;
    this.inbox = new Inbox(channel.alloc());
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    loop.add(this);
    conversation =
        loop.service.open(peer, () -> channel.eventLoop().execute(this::resumeIfWritable));
    if (conversation == null) {
      loop.counters.increment(Counter.REJECTED_CONNECTIONS);
      byte[] line = (ReplyLine.TOO_MANY_CONNECTIONS.text() + "\r\n").getBytes(US_ASCII);
      send(line, line.length);
      closeAfterReplies();
    } else {
      Conversation admitted = conversation;
      leave = () -> loop.service.close(admitted);
      loop.counters.increment(Counter.TOTAL_CONNECTIONS);
      log("connected");
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf arrived = (ByteBuf) message;
    Conversation current = conversation;
    if (current == null) {
      arrived.release();
      return;
    }
    boolean lineGoesOn =
        current.awaitsNewline()
            && arrived.bytesBefore((byte) '\n') < 0
            && inbox.size() + arrived.readableBytes() <= Limits.MAX_RETRIEVAL_LINE_BYTES;
    inbox.add(arrived, current.bytesWanted());
    if (paused) {
      channel.config().setAutoRead(false);
    } else if (!lineGoesOn && inbox.size() >= current.bytesWanted()) {
      if (canReply() && loop.gathering.admit(this, inbox.size())) {
        paused = true;
        gathered = true;
        return;
      } else if (conversation != null) {
        serve(current, false);
      }
    }
    settle();
    account();
  }

  private void settle() {
    inbox.settle();
    if (inbox.size() > 0) {
      lastActiveMillis = loop.service.clock().millis();
    }
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    if (!gathered) {
      turns = 0;
      context.flush();
      account();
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

  private boolean canReply() {
    return channel.isWritable() && !loop.awaitsMemory();
  }

  /** A gathered request is owed the turn that it would have had, even if its client has gone. */
  private void serve(Conversation current, boolean isOwedATurn) {
    while (((isOwedATurn && turns == 0) || canReply()) && turns++ < TURNS_IN_A_ROW) {
      int available = inbox.size();
      int length = Math.min(available, Loop.windowFor(current.bytesWanted()));
      Interpreter.Status status = loop.serve(this, current, inbox, length);
      if (conversation == null) {
        return;
      }
      inbox.drop(current.consumedBytes());
      if (status == Interpreter.Status.CLOSE) {
        closeAfterReplies();
        return;
      } else if (status == Interpreter.Status.WAITING) {
        paused = true;
        return;
      } else if (status == Interpreter.Status.NEEDS_INPUT && length == available) {
        return;
      }
    }
    paused = true;
    loop.counters.increment(Counter.CONN_YIELDS);
    resumeIfWritable();
  }

  void send(byte[] bytes, int length) {
    channel.write(
        channel.alloc().ioBuffer(length).writeBytes(bytes, 0, length), channel.voidPromise());
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    resumeIfWritable();
  }

  private void resumeIfWritable() {
    if (paused && !resumeScheduled && channel.isWritable()) {
      resumeScheduled = true;
      loop.waitingTurns.add(this::resume);
    }
  }

  @Override
  public void resume() {
    boolean wasGathered = gathered;
    gathered = false;
    resumeScheduled = false;
    Conversation current = conversation;
    if (current == null || !paused) {
      return;
    }
    paused = false;
    turns = 0;
    try {
      serve(current, wasGathered);
      settle();
    } catch (RuntimeException | OutOfMemoryError e) {
      fail(e);
    }
    channel.flush();
    if (!paused) {
      channel.config().setAutoRead(true);
      closeIfInputEnded();
    }
    account();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof ChannelInputShutdownEvent) {
      inputEnded = true;
      closeIfInputEnded();
    }
  }

  /** A client may send its requests, shut down its side, and only then read. */
  private void closeIfInputEnded() {
    if (inputEnded && !paused) {
      closeAfterReplies();
    }
  }

  private void closeAfterReplies() {
    endConversation();
    channel.config().setAutoRead(true);
    channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> linger());
  }

  private void linger() {
    leave.run();
    if (!inputEnded
        && channel.isActive()
        && channel instanceof DuplexChannel duplex
        && channel.pipeline().get(SslHandler.class) == null) {
      duplex.shutdownOutput();
      channel.eventLoop().schedule(() -> channel.close(), LINGER_SECONDS, TimeUnit.SECONDS);
    } else {
      channel.close();
    }
  }

  /** Closes at once, past any TLS handler, and drops unsent replies. */
  void abort() {
    aborted = true;
    leave.run();
    endConversation();
    account();
    loop.remove(this);
    ChannelHandlerContext first = channel.pipeline().firstContext();
    if (first != null) {
      first.close();
    }
  }

  long heldBytes() {
    return heldBytes;
  }

  ChannelFuture closeFuture() {
    return channel.closeFuture();
  }

  private void endConversation() {
    if (conversation != null) {
      conversation = null;
      log("closed");
    }
    paused = false;
    inbox.clear();
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    resumeIfGathered();
    abort();
  }

  private void resumeIfGathered() {
    if (gathered) {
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

  /** Brings this connection's charge against the budget up to date. */
  void account() {
    ChannelOutboundBuffer unsent = aborted ? null : channel.unsafe().outboundBuffer();
    long held = inbox.heldBytes() + (unsent == null ? 0 : unsent.totalPendingWriteBytes());
    held += conversation == null ? 0 : conversation.heldBytes();
    long change = held - heldBytes;
    if (change != 0) {
      if (heldBytes == 0 || (heldBytes < Loop.WINDOW_BYTES && held >= Loop.WINDOW_BYTES)) {
        holdingSinceMillis = loop.service.clock().millis();
      }
      heldBytes = held;
      loop.charge(change);
    }
  }

  /** Bytes held, times the milliseconds that they have been held without progress. */
  double offence(long nowMillis) {
    return (double) heldBytes * (1 + Math.max(0, nowMillis - lastProgressMillis()));
  }

  boolean isIdleSince(long millis) {
    return Math.max(lastProgressMillis(), lastActiveMillis) <= millis;
  }

  private long lastProgressMillis() {
    return Math.max(
        holdingSinceMillis, conversation == null ? 0 : conversation.lastRequestMillis());
  }

  private void log(String event) {
    if (loop.service.verbosity() >= 1) {
      LOG.info("{} {}", this, event);
    }
  }

  @Override
  public String toString() {
    return peer.address();
  }
}
