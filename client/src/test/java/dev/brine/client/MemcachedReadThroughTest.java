package dev.brine.client;

import static dev.brine.client.testing.Waiting.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.client.testing.Backend;
import dev.brine.client.testing.TestServer;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("interop")
class MemcachedReadThroughTest extends ReadThroughSuite {
  @Override
  TestServer startServer() throws IOException {
    return Backend.MEMCACHED.start();
  }

  @Test
  void memcachedsClockTellsWhenToRefresh() {
    ReadThroughCache<String> cache =
        view("refreshed").refreshAfterWrite(Duration.ofSeconds(1)).build(this::load);

    assertThat(cache.get("k")).contains("v1");
    soon().untilAsserted(() -> assertThat(cache.get("k")).contains("v2"));
  }
}
