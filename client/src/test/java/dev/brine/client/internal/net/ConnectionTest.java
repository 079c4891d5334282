package dev.brine.client.internal.net;

import static dev.brine.client.testing.Waiting.soon;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.protocol.reply.Reply;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class ConnectionTest {

  @Test
  void aReplyThatIsStillArrivingIsNotSilence() {
    Duration patience = Duration.ofSeconds(1);
    NodeAddress node = NodeAddress.parseAll(List.of("cache.test")).get(0);
    var settings =
        new NodeSettings(
            patience,
            patience,
            1,
            100,
            host -> new InetAddress[0],
            null,
            null,
            null,
            ConnectionTest::overdueGet,
            new Events(null));
    var backlog = new Backlog(node, settings);
    var channel = new EmbeddedChannel();
    var connection = new Connection(node, channel, backlog, new RequestWriter(backlog), why -> {});
    channel.pipeline().addLast(connection);
    connection.markReady();
    backlog.offer(overdueGet());
    connection.sendWaiting();
    long sentNanos = System.nanoTime();
    soon().until(() -> System.nanoTime() != sentNanos);

    long beforeBytesNanos = System.nanoTime();
    channel.writeInbound(Unpooled.copiedBuffer("VALUE k 0 1000\r\nthe start", US_ASCII));

    connection.closeIfSilent(beforeBytesNanos + patience.toNanos() - 1, patience.toNanos());
    assertThat(channel.isOpen()).isTrue();
    connection.closeIfSilent(System.nanoTime() + patience.toNanos(), patience.toNanos());
    assertThat(channel.isOpen()).isFalse();
    channel.finishAndReleaseAll();
  }

  private static Request<String> overdueGet() {
    var request =
        new Request<String>("get k\r\n".getBytes(US_ASCII)) {
          @Override
          protected boolean accept(Reply reply) {
            return false;
          }

          @Override
          protected String result() {
            return "";
          }
        };
    request.startClock(0);
    return request;
  }
}
