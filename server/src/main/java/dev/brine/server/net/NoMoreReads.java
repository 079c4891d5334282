package dev.brine.server.net;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;

/** Keeps later handlers from asking for input that will never come. */
final class NoMoreReads extends ChannelOutboundHandlerAdapter {
  @Override
  public void read(ChannelHandlerContext context) {}
}
