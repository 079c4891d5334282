package dev.brine.server.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.netty.channel.epoll.Epoll;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class GatheredWriteTest {
  private final GatheredWrite write = new GatheredWrite();
  private final ByteBuffer memory = ByteBuffer.allocateDirect(1 << 20);

  @AutoClose private Socket socket;
  @AutoClose private java.net.Socket peer;

  @BeforeEach
  void connect() throws IOException {
    assumeTrue(Epoll.isAvailable());
    try (var listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      socket = Socket.newSocketStream();
      socket.connect(listener.getLocalSocketAddress());
      peer = listener.accept();
    }
    for (int i = 0; i < 1000; i++) {
      memory.put(i, (byte) i);
    }
  }

  @Test
  void sendsNoMoreStretchesThanItsLimit() throws IOException {
    byte[] expected = new byte[GatheredWrite.MAX_STRETCHES];
    for (int i = 0; i < expected.length; i++) {
      write.write(memory, 3 * i, 1);
      expected[i] = (byte) (3 * i);
    }
    write.write(memory, 0, 1);

    assertThat(write.sendTo(socket, 0, write.count())).isEqualTo(expected.length);
    assertThat(peer.getInputStream().readNBytes(expected.length)).isEqualTo(expected);
  }

  @Test
  void stopsAtMemoryOnTheHeap() throws IOException {
    write.write(memory, 7, 2);
    write.write(ByteBuffer.allocate(1), 0, 1);
    write.write(memory, 0, 1);

    assertThat(write.sendTo(socket, 0, write.count())).isEqualTo(2);
    assertThat(peer.getInputStream().readNBytes(2)).containsExactly(7, 8);
  }

  @Test
  void sendsOnlyTheRangeThatIsAskedFor() throws IOException {
    for (int i = 0; i < 6; i++) {
      write.write(memory, 10 * i, 1);
    }

    assertThat(write.sendTo(socket, 1, 0)).isZero();
    assertThat(write.sendTo(socket, 1, 1)).isOne();
    assertThat(write.sendTo(socket, 3, 2)).isEqualTo(2);
    assertThat(peer.getInputStream().readNBytes(3)).containsExactly(10, 30, 40);
  }

  @Test
  void aBrokenSocketTakesNothing() throws IOException {
    write.write(memory, 0, 10);
    socket.shutdown(false, true);

    assertThat(write.sendTo(socket, 0, write.count())).isZero();
  }
}
