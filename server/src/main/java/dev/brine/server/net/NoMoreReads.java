package dev.brine.server.net;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;

/** Keeps later handlers from asking for input that will never come. */
final class NoMoreReads extends ChannelOutboundHandlerAdapter {
  /** For an end of input that Netty does not know of. A TLS handler would have it read for ever. */
  static void announce(Channel channel) {
    if (channel.pipeline().get(NoMoreReads.class) == null) {
      channel.pipeline().addFirst(new NoMoreReads());
    }
    channel.config().setAutoRead(false);
    channel.pipeline().fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
  }

  @Override
  public void read(ChannelHandlerContext context) {}
}
