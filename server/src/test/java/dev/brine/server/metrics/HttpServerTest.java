package dev.brine.server.metrics;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.brine.server.testing.Wire;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HttpServerTest {
  @AutoClose private final HttpServer server;

  HttpServerTest() throws IOException {
    server =
        new HttpServer(
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
            path ->
                path.equals("/broken")
                    ? failedFuture(new IllegalStateException("a planted fault"))
                    : completedFuture(HttpServer.text(HttpResponseStatus.OK, "at " + path)));
  }

  private String ask(String request, boolean shutsDown) throws IOException {
    try (var wire = new Wire(server.port())) {
      wire.send(request);
      if (shutsDown) {
        wire.socket.shutdownOutput();
      }
      return wire.readToEnd();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "GET /a?b=c HTTP/1.1, 200, at /a",
    "GET /a HTTP/1.0, 200, at /a",
    "HEAD /a HTTP/1.1, 200, ''",
    "POST /a HTTP/1.1, 405, Use GET",
    "GET /% HTTP/1.1, 400, The path is not a URI",
    "stats, 400, This is not an HTTP request",
    "GET /broken HTTP/1.1, 500, The server's log has the cause"
  })
  void answersWhetherOrNotTheClientShutsDownItsSide(String line, int status, String body)
      throws IOException {
    for (boolean shutsDown : List.of(false, true)) {
      assertThat(ask(line + "\r\n\r\n", shutsDown))
          .startsWith("HTTP/1.1 " + status)
          .endsWith("\r\n\r\n" + (body.isEmpty() ? "" : body + "\n"));
    }
  }

  @Test
  void aProbeThatSendsNothingGivesUpItsPlaceAtOnce() throws IOException {
    for (int i = 0; i < 2 * HttpServer.MAX_CONNECTIONS; i++) {
      assertThat(ask("", true)).isEmpty();
    }

    assertThat(ask("GET /a HTTP/1.1\r\n\r\n", false)).startsWith("HTTP/1.1 200");
  }

  @Test
  void aConnectionPastTheLimitIsClosed() throws IOException {
    List<Wire> silent = new ArrayList<>();
    while (silent.size() < HttpServer.MAX_CONNECTIONS) {
      silent.add(new Wire(server.port()));
    }
    assertThat(ask("", false)).isEmpty();
    silent.get(0).send("GET /a HTTP/1.1\r\n\r\n");
    assertThat(silent.get(0).line()).isEqualTo("HTTP/1.1 200 OK");

    for (Wire wire : silent) {
      wire.close();
    }

    await().ignoreExceptions().until(() -> ask("GET /a HTTP/1.1\r\n\r\n", false).contains("200"));
  }
}
