package dev.brine.client;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.brine.client.testing.Backend;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("interop")
class MemcachedTest extends ServerSuite {
  @Override
  Backend backend() {
    return Backend.MEMCACHED;
  }

  @Test
  void brinesOwnCommandsGetAServerError() {
    assertThatThrownBy(() -> client.scan("a", 1)).isInstanceOf(ServerErrorException.class);
    assertThatThrownBy(() -> client.flushPrefix("a")).isInstanceOf(ServerErrorException.class);
    assertThatThrownBy(client::hotKeys).isInstanceOf(ServerErrorException.class);
  }
}
