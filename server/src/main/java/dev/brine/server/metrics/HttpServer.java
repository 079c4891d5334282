package dev.brine.server.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Answers one GET or HEAD on each connection, on a thread of its own. It is built on Netty, since
 * the JDK's server spins while the process has no descriptor left.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A connection's deadline cleans up after a failure.
final class HttpServer implements AutoCloseable {
  static final int MAX_CONNECTIONS = 64;
  private static final int REQUEST_SECONDS = 5;
  private static final int RESPONSE_SECONDS = 10;
  private static final int MAX_LINE_BYTES = 8 << 10;

  /** A browser sends the cookies of every other application on the same host. */
  private static final int MAX_HEADER_BYTES = 64 << 10;

  private static final Logger LOG = LoggerFactory.getLogger(HttpServer.class);

  private final Function<String, CompletableFuture<FullHttpResponse>> routes;
  private final EventLoopGroup loop =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("brine-http"), NioIoHandler.newFactory());
  private final Channel listener;
  private int connections;

  /** The routes take a request's path, and must not block. */
  HttpServer(
      InetSocketAddress address, Function<String, CompletableFuture<FullHttpResponse>> routes)
      throws IOException {
    this.routes = routes;
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loop)
            .channel(NioServerSocketChannel.class)
            .childOption(ChannelOption.ALLOCATOR, new UnpooledByteBufAllocator(false))
            .childOption(ChannelOption.ALLOW_HALF_CLOSURE, true)
            .childHandler(
                new ChannelInitializer<SocketChannel>() {
                  @Override
                  protected void initChannel(SocketChannel channel) {
                    admit(channel);
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      close();
      throw new IOException(bound.cause().getMessage(), bound.cause());
    }
    listener = bound.channel();
    listener.pipeline().addLast(new AcceptFailures());
  }

  /** Netty stops accepting for a second after each. */
  private static final class AcceptFailures extends ChannelInboundHandlerAdapter {
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      LOG.warn("Cannot accept HTTP connections for now: {}", cause.getMessage());
    }
  }

  private void admit(SocketChannel channel) {
    channel.closeFuture().addListener(closed -> connections--);
    if (++connections > MAX_CONNECTIONS) {
      channel.close();
    } else {
      channel
          .pipeline()
          .addLast(
              new HttpServerCodec(MAX_LINE_BYTES, MAX_HEADER_BYTES, MAX_LINE_BYTES),
              new Exchange(channel));
    }
  }

  /** One request and its response. */
  private final class Exchange extends SimpleChannelInboundHandler<HttpObject> {
    private final SocketChannel channel;
    private Future<?> deadline;
    private boolean hasRequest;

    Exchange(SocketChannel channel) {
      this.channel = channel;
      this.deadline = closeAfter(REQUEST_SECONDS);
    }

    private Future<?> closeAfter(int seconds) {
      return loop.schedule(() -> channel.close(), seconds, TimeUnit.SECONDS);
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject message) {
      if (message instanceof HttpRequest request && !hasRequest) {
        hasRequest = true;
        deadline.cancel(false);
        deadline = closeAfter(RESPONSE_SECONDS);
        channel.pipeline().addFirst(new Discarder());
        answer(request)
            .exceptionally(HttpServer::failure)
            .thenAcceptAsync(this::respond, channel.eventLoop());
      }
    }

    /** The client closes first, since a close over unread input could destroy the response. */
    private void respond(FullHttpResponse response) {
      channel
          .writeAndFlush(response)
          .addListener(
              sent -> {
                channel.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, false);
                if (channel.isInputShutdown()) {
                  channel.close();
                } else {
                  channel.shutdownOutput();
                }
              });
    }

    /** A probe that only connects must not hold its place until the deadline. */
    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
      if (event instanceof ChannelInputShutdownEvent && !hasRequest) {
        channel.close();
      }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
      deadline.cancel(false);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      channel.close();
    }
  }

  /** Drops all input after the request. */
  private static final class Discarder extends SimpleChannelInboundHandler<Object> {
    @Override
    protected void channelRead0(ChannelHandlerContext context, Object message) {}
  }

  private CompletableFuture<FullHttpResponse> answer(HttpRequest request) {
    if (request.decoderResult().isFailure()) {
      return completedFuture(text(HttpResponseStatus.BAD_REQUEST, "This is not an HTTP request"));
    } else if (!Set.of(HttpMethod.GET, HttpMethod.HEAD).contains(request.method())) {
      FullHttpResponse refusal = text(HttpResponseStatus.METHOD_NOT_ALLOWED, "Use GET");
      refusal.headers().set("Allow", "GET, HEAD");
      return completedFuture(refusal);
    }
    try {
      return routes.apply(Objects.requireNonNullElse(new URI(request.uri()).getPath(), ""));
    } catch (URISyntaxException e) {
      return completedFuture(text(HttpResponseStatus.BAD_REQUEST, "The path is not a URI"));
    }
  }

  private static FullHttpResponse failure(Throwable cause) {
    LOG.error("Cannot answer an HTTP request", cause);
    return text(HttpResponseStatus.INTERNAL_SERVER_ERROR, "The server's log has the cause");
  }

  static FullHttpResponse text(HttpResponseStatus status, String line) {
    return response(status, "text/plain; charset=utf-8", (line + "\n").getBytes(UTF_8));
  }

  /** The codec leaves out the body if the request was a HEAD. */
  static FullHttpResponse response(HttpResponseStatus status, String type, byte[] body) {
    FullHttpResponse response =
        new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, status, Unpooled.wrappedBuffer(body));
    response
        .headers()
        .set("Content-Type", type)
        .set("Content-Length", body.length)
        .set("Connection", "close");
    return response;
  }

  int port() {
    return ((InetSocketAddress) listener.localAddress()).getPort();
  }

  @Override
  public void close() {
    loop.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
  }
}
