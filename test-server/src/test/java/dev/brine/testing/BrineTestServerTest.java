package dev.brine.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.BrineClient;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class BrineTestServerTest {

  @Test
  void movingTheClockExpiresItemsOfBothKindsOfTtl() {
    try (var server = BrineTestServer.start();
        var client = BrineClient.connect(server.address())) {
      List<String> keys = List.of("hour", "dated");
      client.set("hour", new byte[1], Duration.ofHours(1));
      client.set("dated", new byte[1], Duration.ofDays(40));

      server.advance(Duration.ofMinutes(59));
      assertThat(client.getAll(keys).valuesOrThrow()).containsOnlyKeys(keys);
      server.advance(Duration.ofMinutes(1));
      assertThat(client.getAll(keys).valuesOrThrow()).containsOnlyKeys("dated");
      server.advance(Duration.ofDays(40));
      assertThat(client.getAll(keys).valuesOrThrow()).isEmpty();
      assertThatThrownBy(() -> server.advance(Duration.ofSeconds(-1)))
          .hasMessageContaining("cannot go back");
    }
  }

  @Test
  void flagsOverrideTheDefaults() {
    int port;
    try (var first = BrineTestServer.start()) {
      port = first.port();
    }

    try (var server = BrineTestServer.start("--port=" + port, "-t", "2");
        var client = BrineClient.connect("127.0.0.1:" + port)) {
      assertThat(client.stats().valuesOrThrow().get(server.address()))
          .containsEntry("threads", "2");
    }
  }
}
