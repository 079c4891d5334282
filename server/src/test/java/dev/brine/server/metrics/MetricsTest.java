package dev.brine.server.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.brine.server.testing.Program;
import dev.brine.server.testing.TestServer;
import java.io.OutputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class MetricsTest {
  @AutoClose private final TestServer server = new TestServer("--metrics-port", "0");

  private HttpResponse<String> get(String path) throws Exception {
    var request =
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + server.server.metricsPort() + path))
            .build();
    return HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofString());
  }

  @Test
  void reportsCountsThatAStatsResetDoesNotTouch() throws Exception {
    server.connect().ask("set k 0 0 1|x|get k j|stats reset");

    await()
        .untilAsserted(
            () ->
                assertThat(get("/metrics").body())
                    .contains(
                        "brine_commands_total{command=\"get\",result=\"hit\"} 1.0",
                        "brine_items 1.0",
                        "brine_open_connections 1.0")
                    .contains(
                        "brine_request_duration_seconds_count 1",
                        "brine_table_reseeds_total 0.0",
                        "brine_memory_bytes{use=\"live\"} 20.0"));
    assertThat(get("/healthz").statusCode()).isEqualTo(200);
    assertThat(get("/other").statusCode()).isEqualTo(404);
  }

  @Test
  void countsACompareAndSetOnce() throws Exception {
    var wire = server.connect();
    wire.ask("set k 0 0 1|x|cas j 0 0 1 1|x|ms j 1 C1|x");

    assertThat(get("/metrics").body())
        .contains(
            "brine_commands_total{command=\"set\",result=\"any\"} 1.0",
            "brine_commands_total{command=\"cas\",result=\"miss\"} 2.0");
    assertThat(wire.ask("stats")).contains("STAT cmd_set 3|");
  }

  @Test
  @Tag("interop")
  void promtoolFindsNoFault() throws Exception {
    server.connect().ask("get k");
    try (var promtool = new Program("promtool", "check", "metrics")) {
      try (OutputStream input = promtool.process.getOutputStream()) {
        input.write(get("/metrics").body().getBytes(UTF_8));
      }

      assertThat(promtool.exitCode()).as(promtool.output()).isZero();
    }
  }
}
