package dev.brine.client.testing;

/** A real server on the loopback address. */
public record TestServer(int port, Runnable stop) implements AutoCloseable {

  public String address() {
    return "127.0.0.1:" + port;
  }

  @Override
  public void close() {
    stop.run();
  }
}
