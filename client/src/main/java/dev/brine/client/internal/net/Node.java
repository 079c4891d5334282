package dev.brine.client.internal.net;

import dev.brine.client.NodeState;
import io.netty.channel.EventLoop;
import java.lang.System.Logger.Level;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** One server: takes requests from any thread, and sees that each is answered or failed in time. */
public final class Node {
  /** While requests are pending, one timer checks them all, which beats a timer for each. */
  private static final long SWEEP_MILLIS = 10;

  private final NodeAddress address;
  private final String name;
  private final NodeStatus status;
  private final long patienceNanos;
  private final EventLoop loop;
  private final Backlog backlog;
  private final Reconnector reconnector;
  private final Runnable sendTask = this::send;

  /** Set while a send is due, so that all requests that come meanwhile share its flush. */
  private final AtomicBoolean sendScheduled = new AtomicBoolean();

  /** Steps that wait for their time. Whichever thread removes one runs it. */
  private final Set<Step> steps = ConcurrentHashMap.newKeySet();

  private volatile boolean closed;

  /** Confined to the I/O thread. */
  private boolean sweepScheduled;

  private record Step(Runnable action, long dueNanos, boolean blocking) {}

  Node(NodeAddress address, NodeSettings settings, EventLoop loop, Executor lookups) {
    this.address = address;
    this.name = address.toString();
    this.status = new NodeStatus(address, settings.events());
    this.patienceNanos = settings.patience().toNanos();
    this.loop = loop;
    this.backlog = new Backlog(address, settings);
    this.reconnector = new Reconnector(address, settings, status, backlog, loop, lookups);
  }

  /** Returns {@code host:port}. */
  public String name() {
    return name;
  }

  public NodeState state() {
    return status.get();
  }

  /** Returns whether a request that can wait should be sent now. */
  public boolean hasSpareRoomFor(int requestBytes) {
    return backlog.hasSpareRoomFor(requestBytes);
  }

  /**
   * Sends the request, or fails it. Never blocks or throws.
   *
   * @param blocking whether it serves a blocking call, and so has no caller's callbacks
   */
  public <T> CompletableFuture<T> submit(Request<T> request, long timeoutNanos, boolean blocking) {
    Failure refusal = closed ? Failure.closed(address) : reconnector.outage();
    if (refusal != null) {
      request.completeExceptionally(refusal.toException(false));
      return request;
    }
    request.startClock(timeoutNanos);
    request.blocking = blocking;
    if (backlog.offer(request) && (!scheduleSend() || closed)) {
      // A close that began just now may have passed the queue before this request joined it.
      failAsClosed(request, true);
    }
    return request;
  }

  /**
   * Runs a step of a long operation later, unless the client closes first. Returns what calls it
   * off.
   */
  public Runnable schedule(Runnable action, long delayNanos, boolean blocking) {
    var step = new Step(action, System.nanoTime() + delayNanos, blocking);
    steps.add(step);
    try {
      Future<?> timer = loop.schedule(() -> runOnce(step), delayNanos, TimeUnit.NANOSECONDS);
      return () -> callOff(step, timer);
    } catch (RejectedExecutionException e) {
      steps.remove(step);
      Cluster.LOG.log(Level.DEBUG, "The client closed before a step of an operation");
      return () -> {};
    }
  }

  private void callOff(Step step, Future<?> timer) {
    try {
      if (steps.remove(step)) {
        timer.cancel(false);
      }
    } catch (RejectedExecutionException e) {
      Cluster.LOG.log(Level.DEBUG, "The timer has ended with the client");
    }
  }

  private void runOnce(Step step) {
    if (steps.remove(step)) {
      step.action().run();
    }
  }

  /**
   * Does a stuck I/O thread's timed work, either for blocking calls or for futures. A step that is
   * due sends its request, which then times out like any other. Any thread.
   */
  void standIn(boolean blocking) {
    long nowNanos = System.nanoTime();
    for (Step step : steps) {
      if (step.blocking() == blocking && nowNanos - step.dueNanos() >= 0) {
        runOnce(step);
      }
    }
    backlog.expireForStalledThread(nowNanos, blocking);
  }

  /** Returns false if the I/O thread has ended. */
  private boolean scheduleSend() {
    if (!sendScheduled.get() && sendScheduled.compareAndSet(false, true)) {
      try {
        loop.execute(sendTask);
      } catch (RejectedExecutionException e) {
        return false;
      }
    }
    return true;
  }

  private void send() {
    sendScheduled.set(false);
    Failure outage = reconnector.outage();
    Connection connection = reconnector.connection();
    if (outage != null) {
      backlog.failWaiting(outage);
    } else if (connection != null) {
      connection.sendWaiting();
    }
    scheduleSweep();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The timer ends with the event loop.
  private void scheduleSweep() {
    if (!sweepScheduled && !backlog.isEmpty()) {
      sweepScheduled = true;
      loop.schedule(this::sweep, SWEEP_MILLIS, TimeUnit.MILLISECONDS);
    }
  }

  private void sweep() {
    sweepScheduled = false;
    long nowNanos = System.nanoTime();
    backlog.expire(nowNanos);
    Connection connection = reconnector.connection();
    if (connection != null) {
      connection.closeIfSilent(nowNanos, patienceNanos);
    }
    scheduleSweep();
  }

  void start() {
    reconnector.start();
  }

  /** Returns a future for the end of the first attempt to connect, good or bad. */
  CompletableFuture<Void> firstTry() {
    return reconnector.firstRound();
  }

  NodeAddress address() {
    return address;
  }

  NodeStatus status() {
    return status;
  }

  EventLoop loop() {
    return loop;
  }

  Backlog backlog() {
    return backlog;
  }

  void refuseNewRequests() {
    closed = true;
  }

  void disconnect(Failure reason) {
    loop.execute(() -> reconnector.stop(reason));
  }

  void failAsClosed(CompletableFuture<?> result, boolean sent) {
    result.completeExceptionally(Failure.closed(address).toException(sent));
  }

  /** Fails whatever is still pending, without the help of the I/O thread. */
  void abandon() {
    backlog.abandon(Failure.closed(address));
  }
}
