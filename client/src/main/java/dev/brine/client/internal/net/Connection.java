package dev.brine.client.internal.net;

import dev.brine.client.BadReplyException;
import dev.brine.client.BrineException;
import dev.brine.client.ServerErrorException;
import dev.brine.protocol.reply.MalformedReplyException;
import dev.brine.protocol.reply.Reply;
import dev.brine.protocol.reply.Reply.RefusalKind;
import dev.brine.protocol.reply.ReplyParser;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.DecoderException;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One socket: writes waiting requests in batches, and matches replies to them in order. Whenever
 * that order is in doubt it closes, so that no reply can reach the wrong request. Confined to the
 * node's I/O thread.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed write comes back as exceptionCaught.
final class Connection extends ChannelInboundHandlerAdapter {
  /** Callbacks' new requests leave after this many answers, so the server need not sit idle. */
  private static final int ANSWERS_PER_SEND = 64;

  private final NodeAddress node;
  private final Channel channel;
  private final Backlog backlog;
  private final RequestWriter writer;
  private final Consumer<Failure> onClose;
  private final ReplyParser parser = new ReplyParser();

  private boolean ready;
  private boolean closed;
  private boolean inMidAnswer;
  private boolean served;
  private boolean fellSilent;
  private long answers;
  private long answersAtLastSend;

  /** When bytes last arrived, or a request was sent with none in flight. */
  private long waitingSinceNanos;

  /** How many requests the bytes in hand can answer: none that was sent after they arrived. */
  private int answerable;

  Connection(
      NodeAddress node,
      Channel channel,
      Backlog backlog,
      RequestWriter writer,
      Consumer<Failure> onClose) {
    this.node = node;
    this.channel = channel;
    this.backlog = backlog;
    this.writer = writer;
    this.onClose = onClose;
  }

  /** Sends a login or a probe, before the connection is ready. */
  void sendGreeting(Request<?> greeting) {
    waitingSinceNanos = System.nanoTime();
    backlog.addInFlight(greeting);
    channel.writeAndFlush(Unpooled.wrappedBuffer(greeting.wire), channel.voidPromise());
  }

  /** Ends the handshake: from now on, callers' requests may be sent. */
  void markReady() {
    ready = true;
    served = false;
    answers = 0;
  }

  boolean isReady() {
    return ready;
  }

  /** Error lines do not count: a server at its connection limit sends one and hangs up. */
  boolean hasServed() {
    return served;
  }

  boolean fellSilent() {
    return fellSilent;
  }

  void sendWaiting() {
    if (!ready || closed) {
      return;
    }
    if (backlog.oldestInFlight() == null) {
      waitingSinceNanos = System.nanoTime();
    }
    answersAtLastSend = answers;
    writer.writeTo(channel);
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (channel.isWritable()) {
      // As a task, because this event may fire from inside a flush.
      channel.eventLoop().execute(this::sendWaiting);
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf buffer = (ByteBuf) message;
    answerable = backlog.inFlightCount();
    try {
      ByteBuffer input = buffer.nioBuffer();
      Reply reply;
      while (!closed && (reply = parser.next(input)) != null) {
        deliver(reply);
        if (answers - answersAtLastSend >= ANSWERS_PER_SEND) {
          sendWaiting();
        }
      }
    } catch (MalformedReplyException e) {
      String problem = "the server sent " + e.getMessage();
      failOldestAndClose(new BadReplyException(node.toString(), problem), problem);
    } finally {
      buffer.release();
    }
    waitingSinceNanos = System.nanoTime();
  }

  private void deliver(Reply reply) throws MalformedReplyException {
    Request<?> request = answerable > 0 ? backlog.oldestInFlight() : null;
    if (reply instanceof Reply.Refusal refusal) {
      refuse(request, refusal);
    } else if (request == null) {
      throw new MalformedReplyException("a reply when none was due");
    } else if (request.nextOnLine != null) {
      deliverToSharedLine(request, reply);
      served = true;
    } else if (request.accept(reply)) {
      served = true;
      finishOldest();
      request.succeed();
    } else {
      inMidAnswer = true;
    }
  }

  /**
   * Gives a value to its get at once, and at END tells the others that they missed. Values are
   * matched by key, since twemproxy does not keep their order.
   */
  @SuppressWarnings("ReferenceEquality") // A request is only ever itself.
  private void deliverToSharedLine(Request<?> first, Reply reply) throws MalformedReplyException {
    if (reply instanceof Reply.Value value) {
      Request<?> owner = first;
      while (owner != null && !owner.awaitsValueOf(value.key())) {
        owner = owner.nextOnLine;
      }
      if (owner == null) {
        throw Request.foreignValue();
      }
      owner.accept(value);
      // The line's head can leave, which keeps the search short. Its last get stays for the END.
      if (owner == first) {
        finishOldest();
      }
      inMidAnswer = true;
      owner.succeed();
    } else if (reply == Reply.Status.END) {
      finishLine(first, Request::succeed);
    } else {
      throw Request.unexpected(reply);
    }
  }

  private void finishLine(Request<?> first, Consumer<Request<?>> complete) {
    Request<?> request = first;
    while (request != null) {
      Request<?> next = request.nextOnLine;
      finishOldest();
      if (!request.isDone()) {
        complete.accept(request);
      }
      request = next;
    }
  }

  private void refuse(@Nullable Request<?> request, Reply.Refusal refusal) {
    String problem = "the server said " + refusal.line();
    if (refusal.kind() == RefusalKind.CLIENT_ERROR
        && (refusal.message().contains("authenticat") || (request != null && !ready))) {
      close(Failure.login(node, (ready ? "a login is needed: " : "the login failed: ") + problem));
      return;
    }
    // An END may still follow an error in mid-answer. And a server that rejects a storage line
    // goes on to read the data block as commands, and to answer them.
    if (request == null
        || !ready
        || inMidAnswer
        || (refusal.kind() != RefusalKind.SERVER_ERROR && request.hasDataBlock())) {
      failOldestAndClose(new ServerErrorException(node.toString(), refusal.line()), problem);
      return;
    }
    if (request.nextOnLine != null) {
      writer.pauseSharing();
    }
    finishLine(
        request,
        refused ->
            refused.completeExceptionally(
                new ServerErrorException(node.toString(), refusal.line())));
  }

  private void finishOldest() {
    backlog.removeOldestInFlight();
    inMidAnswer = false;
    answers++;
    answerable--;
  }

  private void failOldestAndClose(BrineException error, String problem) {
    Request<?> oldest = answerable > 0 ? backlog.oldestInFlight() : null;
    // On a shared line, the oldest may have had its value already.
    while (oldest != null && !oldest.completeExceptionally(error)) {
      oldest = oldest.nextOnLine;
    }
    close(Failure.connection(node, "the connection was dropped because " + problem, null));
  }

  /** Gives up on a server that owes an overdue reply: a dead peer may never close its end. */
  void closeIfSilent(long nowNanos, long patienceNanos) {
    Request<?> oldest = backlog.oldestInFlight();
    long silentNanos = nowNanos - waitingSinceNanos;
    if (ready && oldest != null && oldest.isOverdue(nowNanos) && silentNanos >= patienceNanos) {
      long millis = TimeUnit.NANOSECONDS.toMillis(silentNanos);
      String problem = "the connection was dropped after " + millis + " ms without a reply";
      fellSilent = true;
      close(Failure.connection(node, problem, null));
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    close(Failure.connection(node, "the server closed the connection", null));
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable error) {
    boolean wrapped = error instanceof DecoderException && error.getCause() != null;
    close(Failure.connection(node, "the connection broke", wrapped ? error.getCause() : error));
  }

  void close(Failure failure) {
    if (closed) {
      return;
    }
    closed = true;
    if (channel.isRegistered()) {
      channel.close();
    }
    backlog.failInFlight(failure);
    onClose.accept(failure);
  }
}
