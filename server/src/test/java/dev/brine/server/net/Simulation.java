package dev.brine.server.net;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.command.Observer;
import dev.brine.server.command.Service;
import dev.brine.server.command.Session;
import dev.brine.server.command.Settings;
import dev.brine.server.command.Totals;
import dev.brine.server.health.Watchdog;
import dev.brine.server.net.flow.BufferBudget;
import dev.brine.server.net.transport.TlsSocket;
import dev.brine.server.store.Cache;
import dev.brine.server.store.CacheStats.Figure;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.store.engine.ShardedStore;
import dev.brine.server.testing.CountingAllocator;
import dev.brine.server.testing.FakeClock;
import dev.brine.server.testing.Seeds;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.ssl.SslContext;
import java.lang.reflect.Proxy;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import javax.net.ssl.SSLException;

/**
 * A real worker and store, with fake sockets and a fake event loop. A seed chooses the order of all
 * that happens. The clock stands still, so no timeout can make up for a lost wake-up.
 */
final class Simulation implements EventThread {
  private static final int BUDGET_BYTES = 1 << 20;
  private static final int MAX_STEPS = 2_000_000;

  /** Commands see this as the cache's size, so they queue for its quotas and nothing is evicted. */
  private static final long REPORTED_CACHE_BYTES = 1 << 20;

  /** Each connection may go past the budget by about a read, a turn's replies and a TLS record. */
  private static final int OVERSHOOT_BYTES = 256 << 10;

  final List<SimulatedClient> clients = new ArrayList<>();
  final Service service;
  final BufferBudget budget;
  final Watchdog watchdog = new Watchdog();
  final FakeClock clock = new FakeClock();

  private final ShardedStore store = new ShardedStore(StoreConfig.of(64 << 20, 1), clock);
  private final CountingAllocator allocator = new CountingAllocator();
  private final Queue<Runnable> tasks = new ArrayDeque<>();
  private final NetConfig config =
      new NetConfig(List.of(), List.of(), null, 0, 1, 1, 32 << 20, NetConfig.NO_LIMIT, 0);
  private final Worker worker;
  private final long freeBytes = store.stats().get(Figure.FREE_BYTES);
  private Random random;
  private int steps;

  // These show that a test reached the states that it is about.
  boolean sawQuotaQueue;
  boolean sawBudgetShort;

  Simulation() {
    var cache =
        (Cache)
            Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {Cache.class},
                (proxy, method, arguments) ->
                    method.getName().equals("limitBytes")
                        ? REPORTED_CACHE_BYTES
                        : method.invoke(store, arguments));
    var settings =
        new Settings(
            "0", 8 << 20, 1, 1000, true, true, false, Settings.Protocols.AUTO, 1, Map.of());
    service = new Service(cache, clock, settings, null, null, new Totals(), Observer.NONE);
    budget = new BufferBudget(BUDGET_BYTES, NetConfig.NO_LIMIT, clock);
    worker = new Worker(this, config, service, allocator, budget, watchdog.watchThisThread());
  }

  @Override
  public void execute(Runnable task) {
    tasks.add(task);
  }

  @Override
  public void schedule(Runnable task, long delayMillis) {
    if (delayMillis == 0) {
      tasks.add(task);
    }
  }

  /** Starts a run, after {@link #finish} has ended the last one. */
  void begin(long seed) {
    random = Seeds.random(seed);
    clients.clear();
    steps = 0;
  }

  /** The contexts are null for a client without TLS. */
  void connect(
      int requests, int largestValue, int kernelBytes, SslContext server, SslContext client)
      throws SSLException {
    var socket = new FakeSocket(random, kernelBytes);
    var script = new Script(random, "k" + clients.size(), requests, largestValue);
    var engines = ByteBufAllocator.DEFAULT;
    clients.add(
        new SimulatedClient(socket, script, client == null ? null : client.newEngine(engines)));
    worker.accept(
        server == null
            ? socket
            : new TlsSocket(socket, server.newEngine(engines), allocator, config.ioBytes()),
        new Session.Peer("host", "client", "server"));
  }

  /** Does one thing at random. Returns false once all the sockets are closed. */
  boolean step() throws SSLException {
    assertThat(++steps)
        .as(() -> "the steps of a run that hangs at " + clients)
        .isLessThan(MAX_STEPS);
    SimulatedClient client = clients.get(random.nextInt(clients.size()));
    int choice = random.nextInt(100);
    if (choice < 35) {
      client.send();
    } else if (choice < 55) {
      client.receive();
    } else if (choice < 95) {
      runEventLoop();
    } else {
      runUntilIdle();
    }
    return clients.stream().anyMatch(each -> !each.socket.isClosed);
  }

  /** Returns whether there was anything to do. */
  boolean runEventLoop() {
    for (SimulatedClient client : clients) {
      client.socket.poll();
    }
    boolean hadWork = !tasks.isEmpty();
    for (int left = tasks.size(); left > 0; left--) {
      tasks.remove().run();
    }
    sawQuotaQueue |= service.longestTransitWaitMillis() >= 0;
    sawBudgetShort |= !budget.isAmple();
    assertThat(allocator.heldBytes())
        .isLessThanOrEqualTo(BUDGET_BYTES + (long) clients.size() * OVERSHOOT_BYTES);
    assertThat((double) (allocator.heldBytes() - budget.usedBytes()))
        .as("the bytes that the budget does not know of")
        .isStrictlyBetween(
            -1.0 * BufferBudget.REPORT_STEP_BYTES, 1.0 * BufferBudget.REPORT_STEP_BYTES);
    return hadWork;
  }

  /** While the clients do nothing, the server must come to rest. */
  private void runUntilIdle() {
    for (int rounds = 0; runEventLoop(); rounds++) {
      assertThat(rounds).as("the rounds of a server that spins").isLessThan(100_000);
    }
  }

  /** Runs to the end, and checks that all replies have arrived and all memory has come back. */
  void finish() throws SSLException {
    while (step()) {}
    runUntilIdle();
    for (SimulatedClient client : clients) {
      while (client.receive()) {}
      client.checkThatNoReplyIsMissing();
    }
    worker.tick();
    store.flushAt(clock.millis());
    assertThat(store.stats().get(Figure.FREE_BYTES)).isEqualTo(freeBytes);
    assertThat(allocator.heldBytes()).isZero();
    assertThat(budget.usedBytes()).isZero();
    assertThat(service.openConnections()).isZero();
    for (var quota : List.of(service.transit, service.appends, budget.overdraft())) {
      assertThat(quota.usedBytes()).isZero();
      assertThat(quota.longestWaitMillis()).isNegative();
    }
  }
}
