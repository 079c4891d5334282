package dev.brine.server.net;

import dev.brine.server.SetupException;
import dev.brine.server.net.transport.Transport;
import io.netty.channel.IoEventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * The event loops, on the first transport that works.
 *
 * @param passedOver why each transport before it is not in use
 */
record EventLoops(Transport transport, IoEventLoopGroup group, List<String> passedOver) {
  static EventLoops start(NetConfig config) {
    List<Transport> candidates = config.transports();
    List<String> problems = new ArrayList<>();
    Transport first = candidates.get(0);
    List<Endpoint> endpoints = config.endpoints();
    if (endpoints.stream()
        .filter(endpoint -> endpoints.stream().noneMatch(other -> other.covers(endpoint)))
        .anyMatch(endpoint -> !first.canListenOn(endpoint.address()))) {
      problems.add(first + " cannot listen on 0.0.0.0 without listening on IPv6 too");
      candidates = Transport.AUTOMATIC;
    }
    for (Transport transport : candidates) {
      Throwable obstacle = transport.obstacle();
      try {
        if (obstacle == null) {
          return new EventLoops(transport, startGroup(transport, config.threads()), problems);
        }
      } catch (RuntimeException | LinkageError e) {
        obstacle = e.getCause() == null ? e : e.getCause();
      }
      problems.add(transport + " does not work here (" + SetupException.reason(obstacle) + ")");
    }
    throw new SetupException(
        problems.get(problems.size() - 1) + ". Use another --transport, or fewer threads.");
  }

  /** A sandbox may let a library load and still forbid its system calls, so each loop is run. */
  private static IoEventLoopGroup startGroup(Transport transport, int threads) {
    IoEventLoopGroup group =
        new MultiThreadIoEventLoopGroup(
            threads, new DefaultThreadFactory("brine-loop"), transport.ioHandlers());
    try {
      group.forEach(loop -> loop.submit(() -> {}).syncUninterruptibly());
      return group;
    } catch (RuntimeException | LinkageError e) {
      shutDown(group);
      throw e;
    }
  }

  void close() {
    shutDown(group);
  }

  private static void shutDown(IoEventLoopGroup group) {
    group.shutdownGracefully(0, 5, TimeUnit.SECONDS).awaitUninterruptibly(10, TimeUnit.SECONDS);
  }
}
