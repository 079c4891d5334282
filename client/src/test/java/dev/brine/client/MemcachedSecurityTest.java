package dev.brine.client;

import dev.brine.client.testing.Backend;
import org.junit.jupiter.api.Tag;

@Tag("interop")
class MemcachedSecurityTest extends SecuritySuite {
  @Override
  Backend backend() {
    return Backend.MEMCACHED;
  }
}
