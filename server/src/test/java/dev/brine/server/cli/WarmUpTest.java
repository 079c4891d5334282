package dev.brine.server.cli;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

class WarmUpTest {
  /** Linux drops what a full queue of connections cannot take, just as a firewall does. */
  @Test
  @EnabledOnOs(OS.LINUX)
  void givesUpAConnectionThatIsNeverAnswered() throws IOException {
    List<Socket> queued = new ArrayList<>();
    try (var deaf = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      assertThatThrownBy(
              () -> {
                while (queued.size() < 10) {
                  queued.add(WarmUp.connect(deaf.getLocalPort()));
                }
              })
          .isInstanceOf(SocketTimeoutException.class);
    } finally {
      for (Socket socket : queued) {
        socket.close();
      }
    }
  }
}
