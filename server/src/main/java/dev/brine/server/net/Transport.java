package dev.brine.server.net;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelOption;
import io.netty.channel.IoHandlerFactory;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioServerDomainSocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.unix.DomainSocketAddress;
import io.netty.channel.unix.Socket;
import io.netty.channel.unix.UnixChannel;
import io.netty.channel.uring.IoUring;
import io.netty.channel.uring.IoUringBufferRingConfig;
import io.netty.channel.uring.IoUringChannelOption;
import io.netty.channel.uring.IoUringFixedBufferRingAllocator;
import io.netty.channel.uring.IoUringIoHandler;
import io.netty.channel.uring.IoUringIoHandlerConfig;
import io.netty.channel.uring.IoUringServerDomainSocketChannel;
import io.netty.channel.uring.IoUringServerSocketChannel;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Field;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.spi.SelectorProvider;
import java.nio.file.Path;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The ways to talk to the kernel, fastest first. */
public enum Transport {
  IO_URING,
  EPOLL,
  NIO;

  static final short BUFFER_GROUP = 1;

  private static final int RING_REQUESTS = 512;
  private static final short RING_BUFFERS = 64;
  private static final int RING_BUFFERS_AT_A_TIME = 8;
  private static final int RING_BUFFER_BYTES = 32 << 10;

  static {
    // Netty 4.2.21 renews a multishot operation that ends, even if reading is paused. A fast sender
    // then cannot be stopped, and accepting spins when descriptors run out. See StandingRead.
    System.setProperty("io.netty.iouring.recvMultiShotEnabled", "false");
    System.setProperty("io.netty.iouring.acceptMultiShotEnabled", "false");
    // A poll that was armed for one large value would otherwise go on firing for every request.
    System.setProperty("io.netty.iouring.pollAddMultishotEnabled", "false");
  }

  /** Why this machine cannot use the transport, or null if it seems able to. */
  public @Nullable Throwable obstacle() {
    return switch (this) {
      case IO_URING -> IoUring.unavailabilityCause();
      case EPOLL -> Epoll.unavailabilityCause();
      case NIO -> null;
    };
  }

  IoHandlerFactory handlers(ByteBufAllocator allocator, NetConfig net, BufferBudget budget) {
    return switch (this) {
      case IO_URING ->
          thread ->
              new UntimedWaits(
                  new StandingReads(
                      IoUringIoHandler.newFactory(ringConfig(allocator, net)).newHandler(thread),
                      budget));
      case EPOLL ->
          thread ->
              new UntimedWaits(
                  new DirectReads(
                      new EpollInterests(EpollIoHandler.newFactory().newHandler(thread)),
                      allocator,
                      net.readBytes()));
      case NIO -> NioIoHandler.newFactory();
    };
  }

  /**
   * With a ring of buffers, the kernel picks one only when data comes, so idle sockets hold none.
   */
  private static IoUringIoHandlerConfig ringConfig(ByteBufAllocator allocator, NetConfig net) {
    int connections = net.maxConnections() / net.threads();
    // Netty keeps an object for each place in the queue of completions.
    int completions =
        4 * Integer.highestOneBit(Math.max(RING_REQUESTS / 2, Math.min(connections, 1024)));
    IoUringIoHandlerConfig config =
        new IoUringIoHandlerConfig().setRingSize(RING_REQUESTS).setCqSize(completions);
    if (IoUring.isRegisterBufferRingSupported()) {
      config.setBufferRingConfig(
          IoUringBufferRingConfig.builder()
              .bufferGroupId(BUFFER_GROUP)
              .bufferRingSize(RING_BUFFERS)
              .batchSize(RING_BUFFERS_AT_A_TIME)
              .incremental(IoUring.isRegisterBufferRingIncSupported())
              .allocator(
                  new IoUringFixedBufferRingAllocator(
                      allocator, Math.min(RING_BUFFER_BYTES, net.readBytes())))
              .build());
    }
    return config;
  }

  void configure(ServerBootstrap bootstrap, boolean unix, boolean onlyIpv4) {
    ChannelFactory<ServerChannel> listener = onlyIpv4 ? this::newIpv4Listener : this::newListener;
    bootstrap.channelFactory(unix ? this::newUnixListener : keepingAlive(listener, bootstrap));
    if (!ignoresHalfClosure(unix)) {
      bootstrap.childOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    }
    if (this == IO_URING && IoUring.isRegisterBufferRingSupported()) {
      bootstrap.childOption(IoUringChannelOption.IO_URING_BUFFER_GROUP_ID, BUFFER_GROUP);
    }
  }

  /** On Linux connections inherit that from their listener, which saves each a system call. */
  private ChannelFactory<ServerChannel> keepingAlive(
      ChannelFactory<ServerChannel> listeners, ServerBootstrap bootstrap) {
    if (this == NIO) {
      bootstrap.childOption(ChannelOption.SO_KEEPALIVE, true);
      return listeners;
    }
    return () -> {
      ServerChannel listener = listeners.newChannel();
      try {
        ((Socket) ((UnixChannel) listener).fd()).setKeepAlive(true);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      return listener;
    };
  }

  private ServerChannel newUnixListener() {
    return switch (this) {
      case IO_URING -> new IoUringServerDomainSocketChannel();
      case EPOLL -> new EpollServerDomainSocketChannel();
      case NIO -> new NioServerDomainSocketChannel();
    };
  }

  private ServerChannel newListener() {
    return switch (this) {
      case IO_URING -> new IoUringServerSocketChannel();
      case EPOLL -> new EpollServerSocketChannel();
      case NIO -> new NioServerSocketChannel();
    };
  }

  /**
   * On the usual socket, which takes both families, Netty and the JDK read {@code 0.0.0.0} as
   * {@code ::}.
   */
  private ServerChannel newIpv4Listener() {
    return switch (this) {
      case IO_URING -> newIpv4RingListener();
      case EPOLL -> new EpollServerSocketChannel(SocketProtocolFamily.INET);
      case NIO ->
          new NioServerSocketChannel(SelectorProvider.provider(), SocketProtocolFamily.INET);
    };
  }

  /** In Netty 4.2.21 this channel cannot be given a family, and takes it from a private field. */
  private static synchronized ServerChannel newIpv4RingListener() {
    try {
      Field prefersIpv6 = Socket.class.getDeclaredField("isIpv6Preferred");
      prefersIpv6.setAccessible(true);
      boolean before = prefersIpv6.getBoolean(null);
      prefersIpv6.setBoolean(null, false);
      try {
        return new IoUringServerSocketChannel();
      } finally {
        prefersIpv6.setBoolean(null, before);
      }
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("This version of Netty cannot listen on IPv4 alone", e);
    }
  }

  /** io_uring does better with its replies queued: it sends those of many sockets in one call. */
  Wire wire(boolean unix, boolean encrypts) {
    return new Wire(encrypts, ignoresHalfClosure(unix), this == EPOLL && !encrypts);
  }

  private boolean ignoresHalfClosure(boolean unix) {
    return unix && this != EPOLL;
  }

  SocketAddress unixAddress(Path path) {
    return this == NIO
        ? UnixDomainSocketAddress.of(path)
        : new DomainSocketAddress(path.toString());
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
