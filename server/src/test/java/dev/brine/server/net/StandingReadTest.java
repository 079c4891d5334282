package dev.brine.server.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.Threads;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.IoEvent;
import io.netty.channel.IoHandle;
import io.netty.channel.IoOps;
import io.netty.channel.IoRegistration;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.uring.IoUringIoEvent;
import io.netty.channel.uring.IoUringIoOps;
import io.netty.channel.uring.IoUringSocketChannel;
import java.io.IOException;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StandingReadTest {
  private static final int BUDGET_BYTES = 64 << 20;
  private static final byte RECV = 27;
  private static final byte BUFFER_SELECT = 1 << 5;
  private static final int CANCELED = -125;

  private final BufferBudget budget = new BufferBudget(BUDGET_BYTES, new FakeClock());
  private final BlockingQueue<Channel> accepted = new LinkedBlockingQueue<>();
  private final List<Socket> sockets = new ArrayList<>();
  private final AtomicLong bytesRead = new AtomicLong();
  private volatile Consumer<Channel> afterRead = channel -> {};
  private EventLoopGroup group;
  private InetSocketAddress address;

  /** Flushes only when Netty says that a round of reads is over, as a connection does. */
  private final class Echo extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
      bytesRead.addAndGet(((ByteBuf) message).readableBytes());
      var unused = context.write(message);
      afterRead.accept(context.channel());
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
      context.flush();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      var unused = context.close();
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
      if (event instanceof ChannelInputShutdownEvent) {
        var unused =
            context.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
      }
    }
  }

  private record Client(Socket socket, Channel served) {
    void echo(byte[] bytes) throws IOException {
      socket.getOutputStream().write(bytes);
      assertThat(Arrays.equals(socket.getInputStream().readNBytes(bytes.length), bytes)).isTrue();
    }

    void calmDown() throws IOException {
      for (int i = 0; i <= StandingRead.CALM_READS + 1; i++) {
        echo(new byte[] {(byte) i});
      }
    }

    boolean stands() throws Exception {
      return served.eventLoop().submit(() -> StandingRead.isUnderWay(served)).get();
    }

    /** The loop is held up meanwhile, so it finds all that was sent at once. */
    void inOneRound(Callable<?> sending) throws Exception {
      served.eventLoop().submit(sending).get();
    }

    void awaitSingleReads() {
      await().pollInterval(Duration.ofMillis(1)).until(() -> !stands());
    }
  }

  @BeforeEach
  void listen() throws InterruptedException {
    assumeTrue(Transport.IO_URING.obstacle() == null && StandingReads.areAvailable());
    var net = new NetConfig(List.of(), List.of(), null, 0, 16, 1, 16, BUDGET_BYTES, 0);
    group =
        new MultiThreadIoEventLoopGroup(
            1, Transport.IO_URING.handlers(ByteBufAllocator.DEFAULT, net, budget));
    var bootstrap = new ServerBootstrap().group(group);
    Transport.IO_URING.configure(bootstrap, false, false);
    bootstrap
        .childOption(ChannelOption.TCP_NODELAY, true)
        .childHandler(
            new ChannelInitializer<>() {
              @Override
              protected void initChannel(Channel channel) {
                channel.pipeline().addLast(new Echo());
                accepted.add(channel);
              }
            });
    address =
        (InetSocketAddress)
            bootstrap.bind(InetAddress.getLoopbackAddress(), 0).sync().channel().localAddress();
  }

  @AfterEach
  void stop() throws Exception {
    for (Socket socket : sockets) {
      socket.close();
    }
    if (group != null) {
      group.shutdownGracefully(0, 1, TimeUnit.SECONDS).sync();
    }
  }

  private Client calmClient() throws Exception {
    var socket = new Socket(address.getAddress(), address.getPort());
    sockets.add(socket);
    socket.setSoTimeout(20_000);
    socket.setTcpNoDelay(true);
    var client = new Client(socket, accepted.take());
    assertThat(client.stands()).isFalse();
    client.calmDown();
    assertThat(client.stands()).isTrue();
    return client;
  }

  @Test
  void itEndsOnRequestAndStartsAgainAfterCalm() throws Exception {
    Client client = calmClient();

    assertThat(client.served.eventLoop().submit(() -> StandingRead.end(client.served)).get())
        .isFalse();
    client.awaitSingleReads();
    client.echo(new byte[10]);
    assertThat(client.stands()).isFalse();

    client.calmDown();
    assertThat(client.stands()).isTrue();
  }

  /** The kernel seldom does this, so the test stands in for it, and for Netty. */
  @Test
  void aCancellationInTheMiddleOfARoundOfReadsEndsTheRound() throws Exception {
    Client client = calmClient();
    client.served.eventLoop().submit(() -> StandingRead.end(client.served)).get();
    client.awaitSingleReads();
    var read =
        new StandingRead(
            new StandingReads(null, budget),
            (IoUringSocketChannel) client.served,
            new IgnoringHandle());
    IoRegistration ring =
        read.intercept(
            new ForwardingRegistration(null) {
              @Override
              public long submit(IoOps ops) {
                return 1;
              }
            });

    client
        .served
        .eventLoop()
        .submit(
            () -> {
              for (int i = 0; i < StandingRead.CALM_READS; i++) {
                read.handle(ring, new IoUringIoEvent(1, 0, RECV, 1L));
              }
              ring.submit(
                  new IoUringIoOps(
                      RECV,
                      BUFFER_SELECT,
                      (short) 0,
                      0,
                      0,
                      0,
                      0,
                      0,
                      1L,
                      (short) 0,
                      (short) 0,
                      0,
                      0));
              var unused = client.served.write(Unpooled.wrappedBuffer(new byte[] {7}));
              read.handle(ring, new IoUringIoEvent(CANCELED, 0, RECV, 1L));
            })
        .get();

    assertThat(client.socket.getInputStream().read()).isEqualTo(7);
  }

  private static final class IgnoringHandle implements IoHandle {
    @Override
    public void handle(IoRegistration registration, IoEvent event) {}

    @Override
    public void close() {}
  }

  @Test
  void itSeesTheEndOfInput() throws Exception {
    Client client = calmClient();

    client.socket.getOutputStream().write(7);
    client.socket.shutdownOutput();

    assertThat(client.socket.getInputStream().readAllBytes()).containsExactly(7);
  }

  @Test
  void itSeesAResetRightBehindData() throws Exception {
    for (int round = 0; round < 20; round++) {
      Client client = calmClient();
      client.socket.setSoLinger(true, 0);

      client.inOneRound(
          () -> {
            client.socket.getOutputStream().write(7);
            client.socket.close();
            return null;
          });

      assertThat(client.served.closeFuture().await(20, TimeUnit.SECONDS)).isTrue();
    }
  }

  @Test
  void urgentDataHoldsUpNoReply() throws Exception {
    Client client = calmClient();

    client.inOneRound(
        () -> {
          client.socket.getOutputStream().write(7);
          client.socket.sendUrgentData(8);
          return null;
        });

    assertThat(client.socket.getInputStream().read()).isEqualTo(7);
  }

  @Test
  void standingAndSingleReadsOfOneRoundGetTheirOwnBytes() throws Exception {
    List<Client> crowd = new ArrayList<>();
    for (int i = 0; i < 12; i++) {
      crowd.add(calmClient());
    }
    var random = new Random(3);

    for (int round = 0; round < 300; round++) {
      Collections.shuffle(crowd, random);
      List<byte[]> sent =
          crowd.stream()
              .map(
                  client ->
                      BigInteger.valueOf(random.nextLong() >> random.nextInt(60)).toByteArray())
              .toList();
      crowd
          .get(0)
          .inOneRound(
              () -> {
                for (int i = 0; i < crowd.size(); i++) {
                  crowd.get(i).socket.getOutputStream().write(sent.get(i));
                  if (random.nextInt(40) == 0) {
                    StandingRead.end(crowd.get(i).served);
                  }
                }
                return null;
              });
      for (int i = 0; i < crowd.size(); i++) {
        assertThat(crowd.get(i).socket.getInputStream().readNBytes(sent.get(i).length))
            .isEqualTo(sent.get(i));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "6.15.0,true",
    "6.18.44-generic,true",
    "7.0,true",
    "6.14.9,false",
    "6.8.0-51,false",
    "5.15.0,false",
    "'',false"
  })
  void onlyLaterKernelsGetThem(String release, boolean allowed) {
    assertThat(StandingReads.keepsOrder(release)).isEqualTo(allowed);
  }

  @Test
  void aPauseStopsAFastSender() throws Exception {
    Client client = calmClient();
    byte[] flood = new byte[32 << 20];
    afterRead = channel -> channel.config().setAutoRead(false);

    Threads.run(
        2,
        thread -> {
          if (thread == 0) {
            client.socket.getOutputStream().write(flood);
          } else {
            client.awaitSingleReads();
            await().during(Duration.ofMillis(200)).until(() -> bytesRead.get() < 4 << 20);
            afterRead = channel -> {};
            client.served.config().setAutoRead(true);
            client.socket.getInputStream().skipNBytes(flood.length);
          }
        });
  }

  @Test
  void overTheBudgetNoneStands() throws Exception {
    Client idle = calmClient();
    Client busy = calmClient();

    budget.report(BUDGET_BYTES + 1);
    busy.calmDown();
    busy.calmDown();

    idle.awaitSingleReads();
    assertThat(busy.stands()).isFalse();
    idle.echo(new byte[10]);
  }

  @Test
  void noByteIsLostOrLateWhereverItIsInterrupted() throws Exception {
    Client client = calmClient();
    var interruptions = new Random(1);
    afterRead =
        channel -> {
          switch (interruptions.nextInt(100)) {
            case 0 -> StandingRead.end(channel);
            case 1 -> channel.config().setAutoRead(false).setAutoRead(true);
            case 2 -> {
              channel.config().setAutoRead(false);
              channel.eventLoop().execute(() -> channel.config().setAutoRead(true));
            }
            default -> {}
          }
        };
    var random = new Random(2);

    for (int round = 0; round < 200; round++) {
      client.calmDown();
      byte[] burst = new byte[1 + random.nextInt(1 << (10 + random.nextInt(12)))];
      random.nextBytes(burst);
      client.echo(burst);
    }
  }
}
