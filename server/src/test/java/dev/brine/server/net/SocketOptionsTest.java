package dev.brine.server.net;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.brine.server.testing.FakeClock;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.socket.SocketChannelConfig;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Netty's defaults and the listener set these, so the kernel is asked whether they hold. */
class SocketOptionsTest {
  @ParameterizedTest
  @EnumSource
  void aConnectionSendsAtOnceAndIsKeptAlive(Transport transport) throws Exception {
    assumeTrue(transport.obstacle() == null);
    var net = new NetConfig(List.of(transport), List.of(), null, 0, 8, 1, 8, 1 << 20, 0);
    var budget = new BufferBudget(net.bufferBudgetBytes(), new FakeClock());
    var group =
        new MultiThreadIoEventLoopGroup(
            1, transport.handlers(ByteBufAllocator.DEFAULT, net, budget));
    var accepted = new CompletableFuture<Channel>();
    var bootstrap = new ServerBootstrap().group(group);
    transport.configure(bootstrap, false, false);
    bootstrap.childHandler(
        new ChannelInitializer<>() {
          @Override
          protected void initChannel(Channel channel) {
            accepted.complete(channel);
          }
        });
    Channel listener = bootstrap.bind(InetAddress.getLoopbackAddress(), 0).sync().channel();
    try (Socket client = new Socket()) {
      client.connect((InetSocketAddress) listener.localAddress());
      var options = (SocketChannelConfig) accepted.get(10, SECONDS).config();

      assertThat(options.isTcpNoDelay()).isTrue();
      assertThat(options.isKeepAlive()).isTrue();
    } finally {
      group.shutdownGracefully(0, 5, SECONDS).sync();
    }
  }
}
