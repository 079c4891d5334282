package dev.brine.loadtest.driver;

import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.report.Escape;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.Arrays;

/** A non-blocking socket, with the requests that await their replies in the order sent. */
final class SocketLink implements Link {
  private final Target target;
  private final Wiring wiring;
  private final Selector selector;
  private final Dialect dialect;
  private final Inbox inbox = new Inbox();
  private final Outbox outbox = new Outbox();
  private final Request[] ring;
  private Pipe pipe;
  private SelectionKey registration;
  private boolean isUsed;
  private int oldest;
  private int inFlight;

  SocketLink(Target target, Wiring wiring, Selector selector) {
    this.target = target;
    this.wiring = wiring;
    this.selector = selector;
    this.dialect =
        target.protocol() == Protocol.REDIS ? new RedisDialect() : new MemcachedDialect();
    this.ring = new Request[wiring.depth()];
    Arrays.setAll(ring, i -> new Request());
    connect();
  }

  private void connect() {
    try {
      pipe = Pipe.open(target, wiring.timeout());
      registration = pipe.socket.register(selector, SelectionKey.OP_READ, this);
    } catch (IOException e) {
      throw new LoadTestException("Cannot connect to " + target, e);
    }
  }

  void close() {
    try {
      pipe.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public int inFlight() {
    return inFlight;
  }

  @Override
  public void add(Tally tally, long dueNanos) {
    if (isUsed && inFlight == 0 && wiring.kind() == Wiring.Kind.SHORT_CONNECTIONS) {
      close();
      connect();
    }
    isUsed = true;
    Request request = ring[wrap(oldest + inFlight++)];
    tally.script.next(request);
    request.dueNanos = dueNanos;
    dialect.write(request, tally.script.workload.values(), outbox);
  }

  private int wrap(int index) {
    return index < ring.length ? index : index - ring.length;
  }

  @Override
  public void flush() {
    try {
      registration.interestOps(
          SelectionKey.OP_READ | (outbox.drainTo(pipe) ? 0 : SelectionKey.OP_WRITE));
    } catch (IOException e) {
      throw new LoadTestException("Lost the connection to " + target, e);
    }
  }

  void onReady(Tally tally) {
    if (registration.isWritable()) {
      flush();
    }
    try {
      int count;
      do {
        if ((count = inbox.readFrom(pipe)) < 0) {
          throw new LoadTestException(target + " closed the connection.");
        }
        long nowNanos = System.nanoTime();
        while (inFlight > 0 && dialect.read(ring[oldest], inbox, tally, nowNanos)) {
          oldest = wrap(oldest + 1);
          inFlight--;
        }
      } while (count > 0 && pipe.buffersInput());
      if (inFlight == 0 && !inbox.isEmpty()) {
        throw new LoadTestException(
            "%s sent %s unasked.".formatted(target, Escape.excerpt(inbox.line())));
      }
    } catch (IOException e) {
      throw new LoadTestException("Lost the connection to " + target, e);
    } catch (BadReply e) {
      throw new LoadTestException(
          "%s sent %s, which does not fit the %s protocol. Check the port, --protocol and --tls."
              .formatted(target, e.getMessage(), target.protocol()));
    }
  }
}
