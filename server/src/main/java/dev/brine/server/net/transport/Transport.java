package dev.brine.server.net.transport;

import dev.brine.server.SetupException;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.ChannelOption;
import io.netty.channel.IoEventLoopGroup;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.channel.unix.Socket;
import io.netty.channel.uring.IoUring;
import io.netty.channel.uring.IoUringChannelOption;
import io.netty.channel.uring.IoUringIoHandler;
import io.netty.channel.uring.IoUringServerDomainSocketChannel;
import io.netty.channel.uring.IoUringServerSocketChannel;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.spi.SelectorProvider;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The ways to talk to the kernel. */
public enum Transport {
  EPOLL,
  NIO,
  IO_URING;

  /** What {@code auto} tries, in order. */
  public static final List<Transport> AUTOMATIC = List.of(EPOLL, NIO);

  private static final int RING_REQUESTS = 1024;

  static {
    // Netty renews a multishot operation even while reading is paused, and accepting would then
    // spin when descriptors run out. Its reads are multishot only with a ring of buffers.
    System.setProperty("io.netty.iouring.acceptMultiShotEnabled", "false");
    System.setProperty("io.netty.iouring.pollAddMultishotEnabled", "false");
  }

  /** Why this machine cannot use the transport, or null if it seems able to. */
  public @Nullable Throwable obstacle() {
    return switch (this) {
      case EPOLL -> Epoll.unavailabilityCause();
      case NIO -> null;
      case IO_URING -> IoUring.unavailabilityCause();
    };
  }

  /** Netty's io_uring listener is an IPv6 socket, on which {@code 0.0.0.0} means {@code ::}. */
  public boolean canListenOn(SocketAddress address) {
    return this != IO_URING
        || !isIpv4Wildcard(address)
        || obstacle() != null
        || !Socket.isIPv6Preferred();
  }

  public static boolean isIpv4Wildcard(SocketAddress address) {
    return address instanceof InetSocketAddress inet
        && inet.getAddress() instanceof Inet4Address ipv4
        && ipv4.isAnyLocalAddress();
  }

  public IoHandlerFactory ioHandlers() {
    return switch (this) {
      case EPOLL -> EpollIoHandler.newFactory();
      case NIO -> NioIoHandler.newFactory();
      case IO_URING -> IoUringIoHandler.newFactory(RING_REQUESTS);
    };
  }

  /** Binds to a TCP address or a {@link UnixDomainSocketAddress}. */
  public Listener listen(
      SocketAddress address,
      IoEventLoopGroup group,
      ByteBufAllocator allocator,
      SocketOptions options)
      throws IOException {
    SocketAddress own =
        this != NIO && address instanceof UnixDomainSocketAddress unix
            ? new DomainSocketAddress(unix.getPath().toString())
            : address;
    try {
      if (this == EPOLL) {
        return new EpollListener(group, own, options);
      }
      ServerBootstrap bootstrap =
          new ServerBootstrap().group(group).childOption(ChannelOption.ALLOCATOR, allocator);
      if (address instanceof InetSocketAddress) {
        configureTcp(bootstrap, isIpv4Wildcard(address), options);
      } else if (this == NIO) {
        bootstrap.channel(NioServerDomainSocketChannel.class);
      } else {
        bootstrap.channel(IoUringServerDomainSocketChannel.class);
      }
      return new ChannelListener(bootstrap, own, options);
    } catch (IOException | RuntimeException e) {
      // The native transports put the system call and its number before the words.
      throw new IOException(
          SetupException.reason(e).replaceFirst("^bind\\(\\.\\.\\) failed[^:]*: ", ""), e);
    }
  }

  /**
   * A channel ends a write only when the kernel has taken all of it. So its sending is always
   * capped, or a slow reader would seem to stall while it drains megabytes.
   */
  private void configureTcp(ServerBootstrap bootstrap, boolean isIpv4Only, SocketOptions options) {
    bootstrap
        .option(ChannelOption.SO_REUSEADDR, true)
        .childOption(ChannelOption.SO_KEEPALIVE, true);
    if (options.capsReceiving()) {
      bootstrap.option(ChannelOption.SO_RCVBUF, options.receiveBytes());
    }
    if (this == IO_URING) {
      bootstrap
          .channel(IoUringServerSocketChannel.class)
          .childOption(IoUringChannelOption.TCP_NOTSENT_LOWAT, (long) options.unsentBytes());
    } else {
      // The JDK has no TCP_NOTSENT_LOWAT.
      bootstrap
          .channelFactory(
              () ->
                  isIpv4Only
                      ? new NioServerSocketChannel(
                          SelectorProvider.provider(), SocketProtocolFamily.INET)
                      : new NioServerSocketChannel())
          .childOption(ChannelOption.SO_SNDBUF, options.receiveBytes());
    }
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
