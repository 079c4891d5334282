package dev.brine.client;

import dev.brine.client.testing.Backend;

class BrineSecurityTest extends SecuritySuite {
  @Override
  Backend backend() {
    return Backend.BRINE;
  }
}
