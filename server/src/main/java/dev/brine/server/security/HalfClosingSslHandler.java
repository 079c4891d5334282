package dev.brine.server.security;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.ssl.ReferenceCountedOpenSslEngine;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.handler.ssl.SslHandler;
import java.util.List;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * Lets a client end its input and still get its replies, though an engine that reads a closing
 * alert may close the output too. In TLS 1.2 an alert shows its type, so it is reported here and
 * never reaches the engine. In TLS 1.3 only its length and place give it away, and data may look
 * the same, so such a record becomes a {@link HeldRecord}.
 *
 * <p>It also refuses renegotiation, by which a client could make the server sign without end.
 */
final class HalfClosingSslHandler extends SslHandler {
  private static final int ALERT_RECORD = 21;
  private static final int HANDSHAKE_RECORD = 22;
  private static final int HEADER_BYTES = 5;
  private static final int LENGTH_OFFSET = 3;

  // An alert in TLS 1.3, as most clients send it, and as Java pads it.
  private static final int ALERT_BYTES = 19;
  private static final int PADDED_ALERT_BYTES = 35;

  private boolean inputEnded;
  private @Nullable HeldRecord held;
  private boolean isReleased;

  /** The end of the stream, if it has come behind the held record. */
  private @Nullable Object heldEnd;

  HalfClosingSslHandler(SSLEngine engine) {
    super(engine);
  }

  /** The input always starts with a record, and the engine takes one at a time. */
  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out)
      throws SSLException {
    int record = handshakeFuture().isSuccess() ? in.getByte(in.readerIndex()) : 0;
    if (inputEnded || record == ALERT_RECORD) {
      in.skipBytes(in.readableBytes());
      endInput(context);
    } else if (record == HANDSHAKE_RECORD) {
      in.skipBytes(in.readableBytes());
      throw new SSLException("Renegotiation is refused");
    } else if (record == 0
        || !looksLikeLastAlert(in)
        || !closesOutputOnAlert()
        || mayDecode(context)) {
      held = null;
      isReleased = false;
      super.decode(context, in, out);
    }
  }

  private void endInput(ChannelHandlerContext context) {
    if (!inputEnded) {
      inputEnded = true;
      context.fireUserEventTriggered(SslCloseCompletionEvent.SUCCESS);
    }
  }

  private boolean closesOutputOnAlert() {
    return engine() instanceof ReferenceCountedOpenSslEngine
        && engine().getSession().getProtocol().equals("TLSv1.3");
  }

  private static boolean looksLikeLastAlert(ByteBuf in) {
    int length = in.readableBytes() - HEADER_BYTES;
    return (length == ALERT_BYTES || length == PADDED_ALERT_BYTES)
        && in.getUnsignedShort(in.readerIndex() + LENGTH_OFFSET) == length;
  }

  /** If nothing is outstanding, the release comes while the event is being fired. */
  private boolean mayDecode(ChannelHandlerContext context) {
    if (held == null) {
      held =
          new HeldRecord() {
            @Override
            public void release() {
              isReleased |= this == held;
              // Not at once, as this may be called from within the decoding.
              context.executor().execute(() -> decodeIfStillHeld(this, context));
            }
          };
      context.fireUserEventTriggered(held);
    }
    return isReleased;
  }

  private void decodeIfStillHeld(@Nullable HeldRecord record, ChannelHandlerContext context) {
    if (record == null || record != held || context.isRemoved()) {
      return;
    }
    isReleased = true;
    try {
      channelRead(context, Unpooled.EMPTY_BUFFER);
      channelReadComplete(context);
      if (heldEnd != null) {
        super.userEventTriggered(context, heldEnd);
      }
    } catch (Exception e) {
      context.fireExceptionCaught(e);
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) throws Exception {
    if (held != null && event instanceof ChannelInputShutdownEvent) {
      heldEnd = event;
    } else {
      super.userEventTriggered(context, event);
    }
  }

  /** Nobody may be left to read a reply, but a last request may want none. */
  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) throws Exception {
    decodeIfStillHeld(held, context);
    super.exceptionCaught(context, cause);
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) throws Exception {
    decodeIfStillHeld(held, context);
    super.channelInactive(context);
  }
}
