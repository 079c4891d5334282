package dev.brine.server.net;

import static java.util.Objects.requireNonNull;

import dev.brine.server.SetupException;
import dev.brine.server.command.Counter;
import dev.brine.server.command.Service;
import dev.brine.server.command.Session;
import dev.brine.server.health.Watchdog;
import dev.brine.server.net.flow.BufferBudget;
import dev.brine.server.net.flow.ClientSocket;
import dev.brine.server.net.transport.Listener;
import dev.brine.server.net.transport.TlsSocket;
import dev.brine.server.net.transport.Transport;
import dev.brine.server.security.Tls;
import dev.brine.server.store.Clock;
import io.netty.buffer.ByteBufAllocator;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.EventExecutor;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The listening sockets and their workers. It binds first, and serves only once told to. */
public final class NetServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(NetServer.class);

  private final NetConfig config;
  private final @Nullable Tls tls;
  private final ByteBufAllocator allocator;
  private final BufferBudget budget;
  private final EventLoops loops;
  private final List<Port> ports = new CopyOnWriteArrayList<>();
  private final Map<EventExecutor, Worker> workers = new ConcurrentHashMap<>();
  private @Nullable Path boundSocketFile;

  public NetServer(NetConfig config, @Nullable Tls tls, Clock clock) {
    this.config = config;
    this.tls = tls;
    this.allocator = NativeMemory.newPool(config.threads());
    this.budget = new BufferBudget(config.bufferBudgetBytes(), config.spareKernelBytes(), clock);
    this.loops = EventLoops.start(config);
  }

  public void bind() {
    List<Endpoint> bound = new ArrayList<>();
    // The wildcard of IPv6 goes first, as it may serve the others too.
    for (Endpoint endpoint :
        config.endpoints().stream()
            .sorted(Comparator.comparing(each -> !each.covers(each)))
            .toList()) {
      if (bound.stream().noneMatch(earlier -> earlier.covers(endpoint)) && bindTcp(endpoint)) {
        bound.add(endpoint);
      }
    }
    if (config.unixSocket() != null) {
      bindUnix(config.unixSocket());
    }
    if (ports.isEmpty()) {
      throw new SetupException("This machine has none of the addresses in -l. Choose another.");
    }
  }

  private boolean bindTcp(Endpoint endpoint) {
    try {
      listen(endpoint.address(), endpoint.plain() ? null : tls);
      return true;
    } catch (IOException e) {
      String problem = SetupException.reason(e);
      if (endpoint.optional() && !problem.contains("in use") && !problem.contains("denied")) {
        return false;
      }
      throw new SetupException(
          "Cannot listen on %s: %s. Stop what is using it, or choose another with -p or -l."
              .formatted(NetUtil.toSocketAddressString(endpoint.address()), problem),
          e);
    }
  }

  private void bindUnix(Path path) {
    try {
      UnixSocketFile.clearStale(path);
      listen(UnixDomainSocketAddress.of(path), tls);
      boundSocketFile = path;
      UnixSocketFile.setMask(path, config.unixMask());
    } catch (IOException e) {
      throw new SetupException(
          "Cannot listen on %s: %s. Choose another path with -s."
              .formatted(path, SetupException.reason(e)),
          e);
    }
  }

  private void listen(SocketAddress address, @Nullable Tls secure) throws IOException {
    Listener listener =
        loops.transport().listen(address, loops.group(), allocator, config.socketOptions());
    ports.add(new Port(listener, secure));
  }

  /** A listener, and what becomes of its connections. */
  private final class Port implements Listener.Acceptor {
    private final Listener listener;
    private final @Nullable Tls secure;
    private final String address;

    Port(Listener listener, @Nullable Tls secure) {
      this.listener = listener;
      this.secure = secure;
      this.address = describe(listener.localAddress());
    }

    @Override
    public void accept(EventExecutor loop, ClientSocket plain, @Nullable SocketAddress remote) {
      try {
        Session.Peer peer =
            remote instanceof InetSocketAddress inet
                ? new Session.Peer(inet.getHostString(), describe(inet), address)
                : new Session.Peer("unix", address, address);
        ClientSocket socket =
            secure == null
                ? plain
                : new TlsSocket(plain, secure.newEngine(allocator), allocator, config.ioBytes());
        workerOf(loop).accept(socket, peer);
      } catch (RuntimeException | Error e) {
        plain.close();
        throw e;
      }
    }

    @Override
    public void fail(EventExecutor loop, Throwable cause) {
      workerOf(loop).counters.increment(Counter.LISTEN_DISABLED_NUM);
      LOG.warn("Cannot accept connections for now: {}", SetupException.reason(cause));
    }
  }

  private Worker workerOf(EventExecutor loop) {
    return requireNonNull(workers.get(loop));
  }

  private String describe(SocketAddress address) {
    return address instanceof InetSocketAddress inet
        ? "tcp:" + NetUtil.toSocketAddressString(inet)
        : "unix:" + config.unixSocket();
  }

  /** Starts to accept connections. */
  public void serve(Service service, Watchdog watchdog) {
    for (EventExecutor loop : loops.group()) {
      // A worker is built on its own thread, so that its objects lie apart from the others'.
      loop.submit(() -> startWorker(loop, service, watchdog)).syncUninterruptibly();
    }
    ports.forEach(port -> port.listener.start(port));
  }

  private void startWorker(EventExecutor loop, Service service, Watchdog watchdog) {
    Worker worker =
        new Worker(
            EventThread.of(loop), config, service, allocator, budget, watchdog.watchThisThread());
    workers.put(loop, worker);
    worker.tick();
  }

  public Transport transport() {
    return loops.transport();
  }

  /** Why each transport that was tried first is not in use. */
  public List<String> passedOver() {
    return loops.passedOver();
  }

  public List<String> addresses() {
    return ports.stream().map(port -> port.address).toList();
  }

  /** The first TCP port, or zero if there is none. */
  public int port() {
    return ports.get(0).listener.localAddress() instanceof InetSocketAddress inet
        ? inet.getPort()
        : 0;
  }

  public long bufferedBytes() {
    return budget.usedBytes();
  }

  /** Closes every socket. Returns once no request is running, and none will. */
  public void stopServing() {
    ports.forEach(port -> port.listener.close());
    workers.forEach((loop, worker) -> loop.submit(worker::close).syncUninterruptibly());
    if (boundSocketFile != null) {
      boundSocketFile.toFile().delete();
    }
  }

  /** Ends the event loops, after {@link #stopServing}. */
  @Override
  public void close() {
    loops.close();
  }
}
