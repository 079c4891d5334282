package dev.brine.server.net.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.brine.server.net.flow.ClientSocket;
import dev.brine.server.testing.Program;
import dev.brine.server.testing.TestServer;
import dev.brine.server.testing.Wire;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.util.concurrent.EventExecutor;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

@ParameterizedClass
@MethodSource("dev.brine.server.testing.TestServer#transports")
class ListenerTest {
  private static final int BURST = 100;

  @Parameter Transport transport;

  /** Each round of this event loop stands for a round of serving other clients. */
  @Test
  void aBurstOfClientsIsAcceptedInAFewRounds() throws Exception {
    var group = new MultiThreadIoEventLoopGroup(1, transport.ioHandlers());
    Listener listener =
        transport.listen(
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
            group,
            ByteBufAllocator.DEFAULT,
            new SocketOptions(2 * BURST, 4096, false, false));
    List<Wire> clients = new ArrayList<>();
    try {
      while (clients.size() < BURST) {
        clients.add(new Wire(((InetSocketAddress) listener.localAddress()).getPort()));
      }
      var rounds = new AtomicInteger();
      List<Integer> acceptedIn = new CopyOnWriteArrayList<>();
      listener.start(
          new Listener.Acceptor() {
            @Override
            public void accept(EventExecutor loop, ClientSocket socket, SocketAddress remote) {
              if (acceptedIn.isEmpty()) {
                countRounds(loop, rounds);
              }
              acceptedIn.add(rounds.get());
              socket.close();
            }

            @Override
            public void fail(EventExecutor loop, Throwable cause) {}
          });

      await().until(() -> acceptedIn.size() == BURST);
      assertThat(acceptedIn.stream().distinct()).hasSizeLessThan(BURST / 10);
    } finally {
      for (Wire client : clients) {
        client.close();
      }
      listener.close();
      group.shutdownGracefully(0, 1, TimeUnit.SECONDS).sync();
    }
  }

  private static void countRounds(EventExecutor loop, AtomicInteger rounds) {
    rounds.incrementAndGet();
    if (!loop.isShuttingDown()) {
      var unused =
          loop.schedule(() -> loop.execute(() -> countRounds(loop, rounds)), 0, TimeUnit.SECONDS);
    }
  }

  @Test
  @Tag("interop")
  void aConnectionIsKeptAlive() throws Exception {
    try (var server = TestServer.on(transport)) {
      server.connect().ask("version");

      await()
          .untilAsserted(
              () ->
                  assertThat(Program.run("ss", "-tnoH", "sport = :" + server.port()))
                      .contains("keepalive"));
    }
  }
}
