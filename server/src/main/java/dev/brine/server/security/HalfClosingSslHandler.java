package dev.brine.server.security;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.ssl.SslCloseCompletionEvent;
import io.netty.handler.ssl.SslHandler;
import java.util.List;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;

/**
 * Lets a client end its input and still get its replies. In TLS 1.2 the engine answers a closing
 * alert by closing the output too, so such an alert is reported here and never reaches it. TLS 1.3
 * has half-closure of its own.
 */
final class HalfClosingSslHandler extends SslHandler {
  private static final int ALERT_RECORD = 21;

  private boolean inputEnded;

  HalfClosingSslHandler(SSLEngine engine) {
    super(engine);
  }

  /**
   * The input always starts with a record. After the handshake, any alert means that no data will
   * follow.
   */
  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out)
      throws SSLException {
    if (!inputEnded
        && (in.getByte(in.readerIndex()) != ALERT_RECORD || !handshakeFuture().isSuccess())) {
      super.decode(context, in, out);
      return;
    }
    in.skipBytes(in.readableBytes());
    if (!inputEnded) {
      inputEnded = true;
      context.fireUserEventTriggered(SslCloseCompletionEvent.SUCCESS);
    }
  }
}
