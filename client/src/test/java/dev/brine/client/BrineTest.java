package dev.brine.client;

import dev.brine.client.testing.Backend;

class BrineTest extends ServerSuite {
  @Override
  Backend backend() {
    return Backend.BRINE;
  }
}
