package dev.brine.loadtest.driver;

import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.report.Escape;
import java.io.IOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.util.Arrays;

/** A non-blocking socket, with the requests that await their replies in the order sent. */
final class SocketLink implements Link {
  private final Target target;
  private final SocketChannel channel;
  private final SelectionKey registration;
  private final Dialect dialect;
  private final Inbox inbox = new Inbox();
  private final Outbox outbox = new Outbox();
  private final Request[] ring;
  private int oldest;
  private int inFlight;

  SocketLink(Target target, SelectionKey registration, int depth) {
    this.target = target;
    this.channel = (SocketChannel) registration.channel();
    this.registration = registration;
    this.dialect =
        target.protocol() == Protocol.REDIS ? new RedisDialect() : new MemcachedDialect();
    this.ring = new Request[depth];
    Arrays.setAll(ring, i -> new Request());
  }

  @Override
  public int inFlight() {
    return inFlight;
  }

  @Override
  public void add(Tally tally, long dueNanos) {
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
          SelectionKey.OP_READ | (outbox.drainTo(channel) ? 0 : SelectionKey.OP_WRITE));
    } catch (IOException e) {
      throw new LoadTestException("Lost the connection to " + target, e);
    }
  }

  void onReady(Tally tally) {
    if (registration.isWritable()) {
      flush();
    }
    try {
      if (!inbox.readFrom(channel)) {
        throw new LoadTestException(target + " closed the connection.");
      }
      long nowNanos = System.nanoTime();
      while (inFlight > 0 && dialect.read(ring[oldest], inbox, tally, nowNanos)) {
        oldest = wrap(oldest + 1);
        inFlight--;
      }
      if (inFlight == 0 && !inbox.isEmpty()) {
        throw new LoadTestException(
            "%s sent %s unasked.".formatted(target, Escape.excerpt(inbox.line())));
      }
    } catch (IOException e) {
      throw new LoadTestException("Lost the connection to " + target, e);
    } catch (BadReply e) {
      throw new LoadTestException(
          "%s sent %s, which does not fit the %s protocol. Check the port and --protocol."
              .formatted(target, e.getMessage(), target.protocol()));
    }
  }
}
