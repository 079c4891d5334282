package dev.brine.server.net.transport;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler.Sharable;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.ServerChannelRecvByteBufAllocator;
import java.io.IOException;
import java.net.SocketAddress;
import java.util.concurrent.CompletableFuture;

/** Accepts {@link ChannelSocket}s. Netty pauses it after a failure. */
final class ChannelListener implements Listener {
  private final CompletableFuture<Acceptor> acceptor = new CompletableFuture<>();
  private final int ioBytes;
  private final Channel channel;

  /** The bootstrap must have its event loops and its kind of channel. */
  ChannelListener(ServerBootstrap bootstrap, SocketAddress address, SocketOptions options)
      throws IOException {
    this.ioBytes = options.ioBytes();
    ChannelFuture bound =
        bootstrap
            .option(ChannelOption.AUTO_READ, false)
            .option(ChannelOption.SO_BACKLOG, options.backlog())
            .option(
                ChannelOption.RECVBUF_ALLOCATOR,
                new ServerChannelRecvByteBufAllocator().maxMessagesPerRead(ACCEPTS_PER_EVENT))
            .childOption(ChannelOption.AUTO_READ, false)
            .childHandler(new HandOver())
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw new IOException(bound.cause().getMessage(), bound.cause());
    }
    this.channel = bound.channel();
  }

  /** Waits until a client's channel is ready for I/O. */
  @Sharable
  private final class HandOver extends ChannelInboundHandlerAdapter {
    @Override
    public void channelActive(ChannelHandlerContext context) {
      Channel client = context.channel();
      ChannelSocket socket = new ChannelSocket(client, ioBytes);
      client.pipeline().replace(this, null, socket);
      acceptor.join().accept(client.eventLoop(), socket, client.remoteAddress());
    }
  }

  @Override
  public SocketAddress localAddress() {
    return channel.localAddress();
  }

  @Override
  public void start(Acceptor started) {
    acceptor.complete(started);
    channel
        .pipeline()
        .addLast(
            new ChannelInboundHandlerAdapter() {
              @Override
              public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
                started.fail(channel.eventLoop(), cause);
              }
            });
    channel.config().setAutoRead(true);
  }

  @Override
  public void close() {
    channel.close().awaitUninterruptibly();
  }
}
