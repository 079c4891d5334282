package dev.brine.server.net;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class DirectReadsTest {
  private static final int READ_BYTES = 1024;

  private final UnpooledByteBufAllocator allocator = new UnpooledByteBufAllocator(true);
  private final BlockingQueue<String> events = new LinkedBlockingQueue<>();
  private final List<Channel> channels = new CopyOnWriteArrayList<>();
  private final List<Socket> clients = new ArrayList<>();
  private volatile boolean takes = true;
  private volatile boolean hasHandlerInFront;
  private volatile Consumer<ByteBuf> afterRead = ByteBuf::release;
  private EventLoopGroup group;
  private InetSocketAddress address;

  private final class Recorder extends ChannelInboundHandlerAdapter implements DirectReads.Taker {
    @Override
    public void channelActive(ChannelHandlerContext context) {
      channels.add(context.channel());
      events.add("opened");
    }

    @Override
    public boolean takesDirectRead() {
      return takes;
    }

    @Override
    public void takeDirectRead(ByteBuf arrived) {
      String text = arrived.toString(US_ASCII);
      afterRead.accept(arrived);
      events.add("direct " + text);
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
      events.add("netty " + ((ByteBuf) message).toString(US_ASCII));
      ((ByteBuf) message).release();
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      events.add("failed " + cause.getMessage());
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
      events.add("closed");
    }
  }

  @BeforeEach
  void listen() {
    assumeTrue(Epoll.isAvailable());
    group =
        new MultiThreadIoEventLoopGroup(
            1,
            thread ->
                new DirectReads(
                    EpollIoHandler.newFactory().newHandler(thread), allocator, READ_BYTES));
    address =
        (InetSocketAddress)
            new ServerBootstrap()
                .group(group)
                .channel(EpollServerSocketChannel.class)
                .childHandler(
                    new ChannelInitializer<>() {
                      @Override
                      protected void initChannel(Channel channel) {
                        if (hasHandlerInFront) {
                          channel.pipeline().addLast(new ChannelInboundHandlerAdapter());
                        }
                        channel.pipeline().addLast(new Recorder());
                      }
                    })
                .bind(InetAddress.getLoopbackAddress(), 0)
                .syncUninterruptibly()
                .channel()
                .localAddress();
  }

  @AfterEach
  void leavesNoMemoryBehind() throws IOException {
    for (Socket client : clients) {
      client.close();
    }
    if (group != null) {
      group.shutdownGracefully(0, 5, SECONDS).syncUninterruptibly();
      assertThat(allocator.metric().usedDirectMemory()).isZero();
    }
  }

  @Test
  void inputGoesPastThePipelineOnlyWhileItsTakerAgrees() throws Exception {
    Socket client = connect();

    assertThat(send(client, "one")).isEqualTo("direct one");
    takes = false;
    assertThat(send(client, "two")).isEqualTo("netty two");
    takes = true;
    assertThat(send(client, "three")).isEqualTo("direct three");
    client.close();
    assertThat(nextEvent()).isEqualTo("closed");
  }

  @Test
  void aHandlerInFrontSeesAllInput() throws Exception {
    hasHandlerInFront = true;

    assertThat(send(connect(), "secret")).isEqualTo("netty secret");
  }

  @Test
  void longInputComesInReadsOfTheGivenSize() throws Exception {
    String full = "x".repeat(READ_BYTES);

    assertThat(send(connect(), full + "rest")).isEqualTo("direct " + full);
    assertThat(nextEvent()).isEqualTo("direct rest");
  }

  @Test
  void inputThatIsStillHeldIsNotOverwritten() throws Exception {
    List<ByteBuf> held = new CopyOnWriteArrayList<>();
    afterRead = held::add;
    Socket client = connect();
    List<String> sent = new ArrayList<>();
    for (int i = 100; i < 200; i++) {
      String text = String.valueOf(i).repeat(100);
      sent.add(text);
      assertThat(send(client, text)).isEqualTo("direct " + text);
    }

    assertThat(held).map(input -> input.toString(US_ASCII)).isEqualTo(sent);
    held.forEach(ByteBuf::release);
  }

  @Test
  void aTakersFailureGoesToThePipeline() throws Exception {
    afterRead =
        input -> {
          input.release();
          throw new OutOfMemoryError("no room");
        };

    assertThat(send(connect(), "one")).isEqualTo("failed no room");
  }

  /** Netty sees to this. The descriptor may by then belong to another client. */
  @Test
  void aSocketThatWasClosedEarlierInTheRoundIsNotRead() throws Exception {
    List<Socket> both = List.of(connect(), connect());
    afterRead =
        input -> {
          input.release();
          channels.forEach(channel -> channel.close().syncUninterruptibly());
        };
    // Sent from the loop itself, so that its next round finds both.
    group
        .submit(
            () -> {
              for (Socket client : both) {
                client.getOutputStream().write('x');
              }
              return null;
            })
        .sync();

    await().until(() -> events.stream().filter("closed"::equals).count() == 2);
    assertThat(events).containsExactly("direct x", "closed", "closed");
  }

  private Socket connect() throws Exception {
    Socket client = new Socket(address.getAddress(), address.getPort());
    clients.add(client);
    client.setTcpNoDelay(true);
    assertThat(nextEvent()).isEqualTo("opened");
    return client;
  }

  private String send(Socket client, String text) throws Exception {
    client.getOutputStream().write(text.getBytes(US_ASCII));
    return nextEvent();
  }

  private String nextEvent() throws InterruptedException {
    return events.poll(10, SECONDS);
  }
}
