package dev.brine.client.internal.net;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.Future;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Takes one {@link Connection} through TCP, TLS and a greeting within the connect timeout. */
@SuppressWarnings("FutureReturnValueIgnored") // Each step's listener handles its outcome.
final class ConnectionAttempt {
  private static final WriteBufferWaterMark WRITE_BUFFER =
      new WriteBufferWaterMark(128 * 1024, 256 * 1024);

  private final NodeAddress node;
  private final NodeSettings settings;
  private final Channel channel = new NioSocketChannel();
  private final Connection connection;
  private final @Nullable Supplier<Request<?>> greeting;
  private final Runnable onReady;
  private @Nullable Future<?> deadline;

  /**
   * {@code onClose} runs once, whether or not {@code onReady} has run before it.
   *
   * @param greeting makes a request that must be answered before the connection is ready
   */
  ConnectionAttempt(
      NodeAddress node,
      NodeSettings settings,
      Backlog backlog,
      RequestWriter writer,
      @Nullable Supplier<Request<?>> greeting,
      Runnable onReady,
      Consumer<Failure> onClose) {
    this.node = node;
    this.settings = settings;
    this.greeting = greeting;
    this.onReady = onReady;
    this.connection = new Connection(node, channel, backlog, writer, onClose);
  }

  Connection connection() {
    return connection;
  }

  void start(EventLoop loop, InetAddress address) {
    channel.config().setOption(ChannelOption.TCP_NODELAY, true);
    channel.config().setOption(ChannelOption.SO_KEEPALIVE, true);
    channel.config().setWriteBufferWaterMark(WRITE_BUFFER).setConnectTimeoutMillis(0);
    channel.pipeline().addLast(connection);
    long millis = settings.connectTimeout().toMillis();
    deadline =
        loop.schedule(
            () -> fail("could not connect within " + millis + " ms", null),
            settings.connectTimeout().toNanos(),
            TimeUnit.NANOSECONDS);
    channel.closeFuture().addListener(closed -> cancelDeadline());
    var remote = new InetSocketAddress(address, node.port());
    after(
        loop.register(channel),
        "could not open a socket",
        () -> after(channel.connect(remote), "could not connect", this::startTls));
  }

  private void startTls() {
    if (settings.tls() == null) {
      greet();
      return;
    }
    SslHandler tls;
    try {
      tls = new SslHandler(TlsContexts.newEngine(settings.tls(), node));
    } catch (RuntimeException e) {
      fail("could not start TLS", e);
      return;
    }
    tls.setHandshakeTimeoutMillis(0);
    after(tls.handshakeFuture(), "the TLS handshake failed", this::greet);
    channel.pipeline().addFirst(tls);
  }

  private void greet() {
    if (greeting == null) {
      succeed();
      return;
    }
    Request<?> request = greeting.get();
    request.startClock(settings.connectTimeout().toNanos());
    request.thenRun(this::succeed);
    connection.sendGreeting(request);
  }

  private void succeed() {
    cancelDeadline();
    connection.markReady();
    onReady.run();
  }

  private void after(Future<?> step, String problem, Runnable next) {
    step.addListener(
        done -> {
          if (done.isSuccess()) {
            next.run();
          } else {
            fail(problem, done.cause());
          }
        });
  }

  private void fail(String problem, @Nullable Throwable cause) {
    connection.close(Failure.connection(node, problem, cause));
  }

  private void cancelDeadline() {
    if (deadline != null) {
      deadline.cancel(false);
    }
  }
}
