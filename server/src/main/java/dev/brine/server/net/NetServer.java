package dev.brine.server.net;

import static java.util.Objects.requireNonNull;

import dev.brine.server.SetupException;
import dev.brine.server.command.Counter;
import dev.brine.server.command.Service;
import dev.brine.server.command.Session;
import dev.brine.server.health.Watchdog;
import dev.brine.server.security.Tls;
import dev.brine.server.store.Clock;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.util.NetUtil;
import io.netty.util.ResourceLeakDetector;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.EventExecutor;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The listening sockets and the event loops. It binds first, and serves only once told to. */
@SuppressWarnings("FutureReturnValueIgnored")
public final class NetServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(NetServer.class);

  private final NetConfig config;
  private final @Nullable Tls tls;
  private final ByteBufAllocator allocator;
  private final Transport transport;
  private final List<String> passedOver;
  private final EventLoopGroup group;
  private final BufferBudget budget;
  private final Map<EventExecutor, Loop> loops = new ConcurrentHashMap<>();
  private final List<Channel> listeners = new CopyOnWriteArrayList<>();

  /** A thread apart, so that the loops can have {@link UntimedWaits}. */
  private final ScheduledExecutorService ticker =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("brine-ticker", true));

  private boolean boundUnix;

  private record Running(Transport transport, EventLoopGroup group, List<String> passedOver) {}

  static {
    // Netty's default takes a stack trace for one buffer in 128, which costs over 1% of the speed.
    if (System.getProperty("io.netty.leakDetection.level") == null) {
      ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.DISABLED);
    }
  }

  public NetServer(NetConfig config, @Nullable Tls tls, Clock clock) {
    this.config = config;
    this.tls = tls;
    this.allocator = NativeMemory.newPool(config.threads());
    this.budget = new BufferBudget(config.bufferBudgetBytes(), clock);
    Running running = startFirstThatWorks(config, allocator, budget);
    this.transport = running.transport;
    this.group = running.group;
    this.passedOver = running.passedOver;
  }

  /**
   * A sandbox may let the library load and still forbid its system calls, so each is really run.
   */
  private static Running startFirstThatWorks(
      NetConfig config, ByteBufAllocator allocator, BufferBudget budget) {
    String problem = "";
    List<String> passedOver = new ArrayList<>();
    for (Transport transport : config.transports()) {
      if (!problem.isEmpty()) {
        passedOver.add(problem);
      }
      Throwable obstacle = transport.obstacle();
      EventLoopGroup group = null;
      try {
        if (obstacle == null) {
          DefaultThreadFactory threads = new DefaultThreadFactory("brine-loop");
          group =
              new MultiThreadIoEventLoopGroup(
                  config.threads(), threads, transport.handlers(allocator, config, budget));
          group.forEach(loop -> loop.submit(() -> {}).syncUninterruptibly());
          return new Running(transport, group, passedOver);
        }
      } catch (RuntimeException | LinkageError e) {
        obstacle = e.getCause() == null ? e : e.getCause();
        if (group != null) {
          group.shutdownGracefully(0, 1, TimeUnit.SECONDS);
        }
      }
      problem = transport + " does not work here (" + SetupException.reason(obstacle) + ")";
    }
    throw new SetupException(problem + ". Use another --transport, or fewer threads.");
  }

  public void bind() {
    List<Endpoint> bound = new ArrayList<>();
    // The wildcard of IPv6 goes first, as it may serve the others too.
    for (Endpoint endpoint :
        config.endpoints().stream()
            .sorted(Comparator.comparing(each -> !each.covers(each)))
            .toList()) {
      if (bound.stream().noneMatch(earlier -> earlier.covers(endpoint)) && bind(endpoint)) {
        bound.add(endpoint);
      }
    }
    bindUnixSocket();
    if (listeners.isEmpty()) {
      throw new SetupException("This machine has none of the addresses in -l. Choose another.");
    }
  }

  private boolean bind(Endpoint endpoint) {
    ChannelFuture bound = bootstrap(endpoint).bind(endpoint.address()).awaitUninterruptibly();
    if (bound.isSuccess()) {
      return listeners.add(bound.channel());
    }
    String problem = bindProblem(bound.cause());
    if (endpoint.optional() && !problem.contains("in use") && !problem.contains("denied")) {
      return false;
    }
    throw new SetupException(
        "Cannot listen on %s: %s. Stop what is using it, or choose another with -p or -l."
            .formatted(NetUtil.toSocketAddressString(endpoint.address()), problem));
  }

  private void bindUnixSocket() {
    Path path = config.unixSocket();
    if (path != null) {
      try {
        UnixSocketFile.clearStale(path);
        ChannelFuture bound =
            bootstrap(null).bind(transport.unixAddress(path)).awaitUninterruptibly();
        if (!bound.isSuccess()) {
          throw new IOException(bindProblem(bound.cause()));
        }
        listeners.add(bound.channel());
        boundUnix = true;
        UnixSocketFile.setMask(path, config.unixMask());
      } catch (IOException e) {
        throw new SetupException(
            "Cannot listen on %s: %s. Choose another path with -s."
                .formatted(path, SetupException.reason(e)),
            e);
      }
    }
  }

  /** The native transports put the system call and its number before the words. */
  private static String bindProblem(Throwable cause) {
    return SetupException.reason(cause).replaceFirst("^bind\\(\\.\\.\\) failed[^:]*: ", "");
  }

  /** For the Unix socket, there is no endpoint. */
  private ServerBootstrap bootstrap(@Nullable Endpoint endpoint) {
    boolean unix = endpoint == null;
    Tls secure = endpoint != null && endpoint.plain() ? null : tls;
    Wire wire = transport.wire(unix, secure != null);
    ServerBootstrap bootstrap = new ServerBootstrap().group(group);
    transport.configure(bootstrap, unix, endpoint != null && endpoint.isAllOfIpv4());
    if (!unix) {
      bootstrap.option(ChannelOption.SO_REUSEADDR, true);
    }
    return bootstrap
        .option(ChannelOption.AUTO_READ, false)
        .option(ChannelOption.SO_BACKLOG, config.backlog())
        .childOption(ChannelOption.ALLOCATOR, allocator)
        .childOption(ChannelOption.WRITE_BUFFER_WATER_MARK, Outbox.ROOMY)
        .childHandler(
            new ChannelInitializer<Channel>() {
              @Override
              protected void initChannel(Channel channel) {
                if (secure != null) {
                  channel.pipeline().addLast(secure.newHandler(allocator));
                }
                channel
                    .pipeline()
                    .addLast(new Connection(loopOf(channel), channel, peerOf(channel), wire));
              }
            });
  }

  private Loop loopOf(Channel channel) {
    return requireNonNull(loops.get(channel.eventLoop()));
  }

  private Session.Peer peerOf(Channel channel) {
    SocketAddress remote = channel.remoteAddress();
    String host = remote instanceof InetSocketAddress inet ? inet.getHostString() : "unix";
    return new Session.Peer(host, describe(remote), describe(channel.parent().localAddress()));
  }

  private String describe(@Nullable SocketAddress address) {
    return address instanceof InetSocketAddress inet
        ? "tcp:" + NetUtil.toSocketAddressString(inet)
        : "unix:" + config.unixSocket();
  }

  /** Starts to accept connections. */
  public void serve(Service service, Watchdog watchdog) {
    int idleSeconds = config.idleTimeoutSeconds();
    for (EventExecutor thread : group) {
      // Built on its own thread, so that its objects lie apart from the other loops'.
      Loop loop =
          thread
              .submit(
                  () ->
                      new Loop(
                          (EventLoop) thread,
                          service,
                          budget,
                          config.readBytes(),
                          watchdog.watchThisThread()))
              .syncUninterruptibly()
              .getNow();
      loops.put(thread, loop);
    }
    ticker.scheduleWithFixedDelay(
        () -> loops.forEach((thread, loop) -> thread.execute(() -> loop.tick(idleSeconds))),
        Loop.TICK_MILLIS,
        Loop.TICK_MILLIS,
        TimeUnit.MILLISECONDS);
    for (Channel listener : listeners) {
      listener.pipeline().addLast(new AcceptFailures());
      listener.config().setAutoRead(true);
    }
  }

  /** Netty stops accepting for a second after a failure, such as running out of descriptors. */
  private final class AcceptFailures extends ChannelInboundHandlerAdapter {
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      loopOf(context.channel()).counters.increment(Counter.LISTEN_DISABLED_NUM);
      LOG.warn("Cannot accept connections for now: {}", SetupException.reason(cause));
    }
  }

  public Transport transport() {
    return transport;
  }

  /** Why each faster transport is not in use. */
  public List<String> passedOver() {
    return passedOver;
  }

  public List<String> addresses() {
    return listeners.stream().map(listener -> describe(listener.localAddress())).toList();
  }

  /** The first TCP port, or zero if there is none. */
  public int port() {
    return listeners.get(0).localAddress() instanceof InetSocketAddress inet ? inet.getPort() : 0;
  }

  public long bufferedBytes() {
    return budget.usedBytes();
  }

  /** Returns once no request is running, and none will. */
  @Override
  public void close() {
    ticker.shutdownNow();

    listeners.forEach(listener -> listener.close().awaitUninterruptibly());
    // An io_uring loop that is shutting down does not always finish closing its sockets.
    loops.forEach(
        (thread, loop) ->
            thread
                .submit(loop::closeAll)
                .syncUninterruptibly()
                .getNow()
                .forEach(closed -> closed.awaitUninterruptibly(1, TimeUnit.SECONDS)));
    group.shutdownGracefully(0, 5, TimeUnit.SECONDS).awaitUninterruptibly();
    if (boundUnix) {
      requireNonNull(config.unixSocket()).toFile().delete();
    }
  }
}
