package dev.brine.client.internal.net;

import dev.brine.client.OperationTimeoutException;
import dev.brine.client.OverloadedException;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One node's unanswered requests, bounded in count and bytes. Any thread may add a request or fail
 * its future. Only the node's I/O thread moves or removes one.
 */
final class Backlog {
  private final NodeAddress node;
  private final NodeSettings settings;
  private final Queue<Request<?>> waiting = new ConcurrentLinkedQueue<>();
  private final Queue<Request<?>> inFlight = new ConcurrentLinkedQueue<>();
  private final AtomicInteger count = new AtomicInteger();
  private final AtomicLong bytes = new AtomicLong();

  /** Confined to the I/O thread. */
  private int inFlightCount;

  Backlog(NodeAddress node, NodeSettings settings) {
    this.node = node;
    this.settings = settings;
  }

  /** Queues the request, or fails it and returns false if there is no room. Any thread. */
  boolean offer(Request<?> request) {
    int newCount = count.incrementAndGet();
    long newBytes = bytes.addAndGet(request.wire.length);
    String limit;
    if (newCount > settings.maxPendingRequests()) {
      limit = settings.maxPendingRequests() + " requests (maxPendingRequests)";
    } else if (newBytes > settings.maxPendingBytes() && newCount > 1) {
      limit = settings.maxPendingBytes() + " bytes (maxPendingBytes)";
    } else {
      return waiting.add(request);
    }
    release(request);
    request.completeExceptionally(
        new OverloadedException(node.toString(), "the queue is at its limit of " + limit));
    return false;
  }

  /** Returns whether one more request would leave half of the room free. Any thread. */
  boolean hasSpareRoomFor(int requestBytes) {
    return count.get() < settings.maxPendingRequests() / 2
        && bytes.get() + requestBytes <= settings.maxPendingBytes() / 2;
  }

  /** Puts a login or a probe in flight, ahead of all that waits and whatever the limits. */
  void addInFlight(Request<?> request) {
    count.incrementAndGet();
    bytes.addAndGet(request.wire.length);
    putInFlight(request);
  }

  /** Moves the next request that someone still wants from waiting to in flight. */
  @Nullable Request<?> nextToSend() {
    for (Request<?> request = waiting.poll(); request != null; request = waiting.poll()) {
      if (!request.isDone()) {
        putInFlight(request);
        return request;
      }
      release(request);
    }
    return null;
  }

  private void putInFlight(Request<?> request) {
    inFlight.add(request);
    inFlightCount++;
  }

  int inFlightCount() {
    return inFlightCount;
  }

  /** Returns the request that the next reply belongs to. */
  @Nullable Request<?> oldestInFlight() {
    return inFlight.peek();
  }

  void removeOldestInFlight() {
    inFlightCount--;
    release(inFlight.remove());
  }

  boolean isEmpty() {
    return count.get() == 0;
  }

  void failInFlight(Failure failure) {
    inFlightCount = 0;
    removeAndFail(inFlight, failure, true);
  }

  void failWaiting(Failure failure) {
    removeAndFail(waiting, failure, false);
  }

  private void removeAndFail(Queue<Request<?>> queue, Failure failure, boolean sent) {
    for (Request<?> request = queue.poll(); request != null; request = queue.poll()) {
      release(request);
      if (!request.isDone()) {
        request.completeExceptionally(failure.toException(sent));
      }
    }
  }

  /** Fails what is overdue. Requests in flight stay, to soak up their late replies. */
  void expire(long nowNanos) {
    for (Request<?> request : inFlight) {
      timeOutIfOverdue(request, nowNanos, "no reply within %d ms", true);
    }
    for (var requests = waiting.iterator(); requests.hasNext(); ) {
      Request<?> request = requests.next();
      if (request.isDone() || request.isOverdue(nowNanos)) {
        requests.remove();
        release(request);
        timeOutIfOverdue(request, nowNanos, "the request could not be sent within %d ms", false);
      }
    }
  }

  /** Fails the overdue requests of one kind while the I/O thread is stuck. Any thread. */
  void expireForStalledThread(long nowNanos, boolean blocking) {
    String problem = "no reply within %d ms, because the I/O thread is stalled";
    // The I/O thread may wake at any moment, so even a waiting request may yet be sent.
    all()
        .filter(request -> request.blocking == blocking)
        .forEach(request -> timeOutIfOverdue(request, nowNanos, problem, true));
  }

  /** Fails every future and leaves the queues alone. Any thread. */
  void abandon(Failure failure) {
    all()
        .filter(request -> !request.isDone())
        .forEach(request -> request.completeExceptionally(failure.toException(true)));
  }

  /** Goes the way that requests move, so that one on the move is not passed by twice. */
  private Stream<Request<?>> all() {
    return Stream.concat(waiting.stream(), inFlight.stream());
  }

  private void timeOutIfOverdue(Request<?> request, long nowNanos, String problem, boolean sent) {
    if (request.isOverdue(nowNanos) && !request.isDone()) {
      String text = problem.formatted(TimeUnit.NANOSECONDS.toMillis(request.timeoutNanos));
      request.completeExceptionally(new OperationTimeoutException(node.toString(), text, sent));
    }
  }

  private void release(Request<?> request) {
    bytes.addAndGet(-request.wire.length);
    count.decrementAndGet();
    // A caller who keeps a future must not keep its neighbours' values too.
    request.nextOnLine = null;
  }
}
