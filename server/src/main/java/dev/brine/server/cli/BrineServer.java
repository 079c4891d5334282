package dev.brine.server.cli;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.server.SetupException;
import dev.brine.server.command.Host;
import dev.brine.server.command.Observer;
import dev.brine.server.command.Service;
import dev.brine.server.command.Totals;
import dev.brine.server.health.Watchdog;
import dev.brine.server.insight.Insight;
import dev.brine.server.insight.StatusPage;
import dev.brine.server.memory.PagePool;
import dev.brine.server.memory.SlabSource;
import dev.brine.server.metrics.MetricsServer;
import dev.brine.server.net.NetServer;
import dev.brine.server.security.Authenticator;
import dev.brine.server.security.PasswordFile;
import dev.brine.server.security.Tls;
import dev.brine.server.state.StateFile;
import dev.brine.server.store.Cache;
import dev.brine.server.store.Clock;
import dev.brine.server.store.engine.Housekeeper;
import dev.brine.server.store.engine.ShardedStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running server: all the parts, started in order and stopped in reverse. Internal. */
public final class BrineServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(BrineServer.class);

  private final Configuration config;
  private final Clock clock;
  private final SlabSource slabs;
  private final CompletableFuture<Boolean> stopRequested = new CompletableFuture<>();

  /** What to undo, latest first. */
  private final Deque<Runnable> stops = new ArrayDeque<>();

  private final List<Runnable> reloads = new CopyOnWriteArrayList<>();
  private final Watchdog watchdog = new Watchdog();
  private Runnable announcement = () -> {};
  private int port;
  private int metricsPort;
  private boolean serving;
  private volatile boolean saveFailed;
  private volatile boolean storeFailed;

  BrineServer(Configuration config, Clock clock, SlabSource slabs) {
    this.slabs = slabs;
    this.config = config;
    this.clock = clock;
  }

  /** Starts a server in this process. The environment is not read. */
  public static BrineServer start(String... flags) {
    return start(Clock.system(), null, flags);
  }

  /** As {@link #start(String...)}, with another clock, and if one is given, another engine. */
  public static BrineServer start(Clock clock, @Nullable Cache engine, String... flags) {
    BrineServer server =
        new BrineServer(
            new Configuration(Flags.parse(Map.of(), flags)), clock, SlabSource.collected());
    server.open(engine);
    server.announce();
    return server;
  }

  /** Whatever can fail comes before the state file is consumed. */
  synchronized void open(@Nullable Cache engine) {
    try {
      Flags flags = config.flags;
      keep(watchdog, Watchdog::close).start();
      Authenticator logins =
          config.passwordFile == null
              ? null
              : keep(
                  new Authenticator(
                      new PasswordFile(config.passwordFile, flags.authFile == null), clock),
                  Authenticator::close);
      Tls tls = config.tls == null ? null : keep(new Tls(config.tls), Tls::close);
      if (logins != null) {
        reloads.add(logins::reload);
      }
      if (tls != null) {
        reloads.add(tls::reload);
      }
      ShardedStore store = engine == null ? newStore() : null;
      Totals totals = new Totals();
      Insight insight =
          store == null
              ? null
              : new Insight(store, totals, clock, config.delimiter, !flags.noSizing);
      // The event loops end after the state is saved, so that no fault in native code can lose it.
      NetServer net = keep(new NetServer(config.net, tls, clock), NetServer::close);
      StateFile state = null;
      if (flags.stateFile != null && store != null) {
        state = keep(new StateFile(flags.stateFile, clock), file -> saveAndClose(file, store));
      }
      keep(net, NetServer::stopServing).bind();
      port = net.port();
      MetricsServer metrics =
          config.metricsAddress == null
              ? null
              : keep(new MetricsServer(config.metricsAddress), MetricsServer::close);
      if (flags.pidFile != null) {
        writePidFile(flags.pidFile);
      }
      Host host = new ServerHost(net, tls);

      Service service =
          new Service(
              store != null ? store : requireNonNull(engine),
              clock,
              ReportedSettings.of(config, net),
              host,
              logins,
              totals,
              insight == null ? Observer.NONE : insight);
      service.observer.setDetail(flags.prefixDelimiter != null && !flags.disableDumping);
      service.setVerbosity(Math.min(flags.verbose.length, 2));
      if (state != null && store != null) {
        state.load(store, config.memory.maxValueBytes());
        state.consume();
      }
      serving = true;
      if (store != null) {
        keep(new Housekeeper(store, watchdog), Housekeeper::close);
      }
      net.serve(service, watchdog);
      if (metrics != null && insight != null) {
        StatusPage page =
            keep(new StatusPage(service, insight, flags.statusKeys), StatusPage::close);
        metrics.add(insight.collector(), page::render);
      }
      if (metrics != null) {
        metrics.serve(service, host);
        metricsPort = metrics.port();
      }
      announcement = () -> announce(net, tls);
    } catch (RuntimeException | Error e) {
      close();
      throw e;
    }
  }

  private ShardedStore newStore() {
    try {
      ShardedStore store =
          new ShardedStore(config.store, clock, new PagePool(config.store.limitBytes(), slabs));
      store
          .fuse()
          .whenBlown(
              () -> {
                storeFailed = true;
                requestStop();
              });
      return store;
    } catch (OutOfMemoryError e) {
      throw new SetupException(
          "The system refuses the memory for an empty cache. Raise the process's limits.", e);
    }
  }

  @CanIgnoreReturnValue
  private <T> T keep(T part, Consumer<T> stop) {
    stops.push(() -> stop.accept(part));
    return part;
  }

  private void saveAndClose(StateFile file, ShardedStore store) {
    try (file) {
      saveFailed = serving && !storeFailed && !file.save(store);
    }
  }

  private void writePidFile(Path path) {
    try {
      Files.writeString(path, ProcessHandle.current().pid() + "\n");
      // Last of all, since scripts take a missing file to mean that they may start again.
      stops.addLast(() -> path.toFile().delete());
    } catch (IOException e) {
      LOG.warn("Cannot write the pid file {}: {}.", path, SetupException.reason(e));
    }
  }

  void announce() {
    announcement.run();
  }

  private void announce(NetServer net, @Nullable Tls tls) {
    config.warnings.forEach(LOG::warn);
    config.notices.forEach(LOG::info);
    net.passedOver()
        .forEach(reason -> LOG.info("{}, so the transport is {}.", reason, net.transport()));
    if (!config.ignoredFlags.isEmpty()) {
      LOG.info(
          "Ignoring flags that have no meaning in Brine: {}",
          String.join(", ", config.ignoredFlags));
    }
    if (config.isOpenToNetwork()) {
      LOG.warn(
          "Listening beyond loopback with no login: anyone who can connect can read and change the cache. Use -Y or --tls-client-ca.");
    }
    LOG.info(
        "Brine {} is listening on {}{} with {}, {} threads, {} shards and {}{}",
        Version.CURRENT,
        String.join(", ", net.addresses()).replace("tcp:", ""),
        tls == null ? "" : " (TLS by " + tls.provider() + ")",
        Sizes.format(config.memory.cacheBytes()),
        config.net.threads(),
        config.store.shards(),
        net.transport(),
        metricsPort == 0 ? "" : "; metrics on port " + metricsPort);
  }

  /** The first TCP port, or zero if there is none. */
  public int port() {
    return port;
  }

  public int metricsPort() {
    return metricsPort;
  }

  /** Returns when a client has sent {@code shutdown}, or the store has failed. */
  void awaitStopRequest() {
    stopRequested.join();
  }

  boolean hasFilesToReload() {
    return !reloads.isEmpty();
  }

  /** Reads the certificates and the password file again. */
  void reload() {
    if (!hasFilesToReload()) {
      LOG.info("There is no certificate or password file to reload");
    }
    reloads.forEach(Runnable::run);
  }

  void requestStop() {
    stopRequested.complete(true);
  }

  boolean saveFailed() {
    return saveFailed;
  }

  boolean storeFailed() {
    return storeFailed;
  }

  boolean isStuck() {
    return watchdog.isAnyStuck();
  }

  @Override
  public synchronized void close() {
    while (!stops.isEmpty()) {
      stops.pop().run();
    }
  }

  private final class ServerHost implements Host {
    private final NetServer net;
    private final @Nullable Tls tls;

    ServerHost(NetServer net, @Nullable Tls tls) {
      this.net = net;
      this.tls = tls;
    }

    @Override
    public List<String> listenAddresses() {
      return net.addresses();
    }

    @Override
    public boolean canHold(long cacheBytes) {
      return config.memory.canHold(cacheBytes);
    }

    @Override
    public long bufferedBytes() {
      return net.bufferedBytes();
    }

    @Override
    public Optional<String> ailment() {
      if (storeFailed) {
        return Optional.of("the store has failed");
      }
      return isStuck() ? Optional.of("a thread is stuck") : Optional.empty();
    }

    @Override
    public Optional<String> reloadCertificates() {
      return tls == null ? Optional.of("TLS is not enabled") : tls.reload();
    }

    @Override
    public void requestStop() {
      BrineServer.this.requestStop();
    }
  }
}
