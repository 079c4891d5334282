package com.example.library;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.client.BrineClient;
import dev.brine.testing.BrineTestServer;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class WithoutSpringTest {
  @Test
  void anItemExpires() {
    try (var server = BrineTestServer.start();
        var client = BrineClient.connect(server.address())) {
      client.set("token", new byte[16], Duration.ofHours(1));
      server.advance(Duration.ofHours(2));
      assertThat(client.get("token")).isEmpty();
    }
  }
}
