package com.example.library;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

/** Needs memcached on the PATH. */
class OnMemcachedTest extends LibrarySuite {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private static Process memcached;
  private static int cachePort;

  @BeforeAll
  static void startMemcached() throws IOException {
    try (var free = new ServerSocket(0, 1, LOOPBACK)) {
      cachePort = free.getLocalPort();
    }
    String user = System.getProperty("user.name");
    memcached =
        new ProcessBuilder("memcached", "-l", "127.0.0.1", "-p", "" + cachePort, "-u", user)
            .start();
    await().ignoreExceptions().untilAsserted(() -> new Socket(LOOPBACK, cachePort).close());
  }

  @AfterAll
  static void stopMemcached() {
    memcached.destroy();
  }

  @DynamicPropertySource
  static void useMemcached(DynamicPropertyRegistry properties) {
    properties.add("brine.servers", () -> "127.0.0.1:" + cachePort);
  }
}
