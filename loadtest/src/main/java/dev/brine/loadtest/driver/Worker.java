package dev.brine.loadtest.driver;

import dev.brine.loadtest.LoadTestException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/**
 * Runs one stint on one thread.
 *
 * <p>In a closed loop, a connection sends a full batch as soon as its last one is answered. At a
 * fixed rate, request n is due at n / rate whatever the server does, and its latency counts from
 * then: a stall is charged to every request that it held up, sent or not.
 *
 * <p>The thread polls and never sleeps. A sleeping driver would wake late, and the server would pay
 * for waking it.
 */
final class Worker implements Callable<Tally> {
  private static final int MAX_BACKLOG_SAMPLES = 10_000;

  private final Target target;
  private final Wiring wiring;
  private final Links links;
  private final Stint stint;
  private final Tally tally;
  private final AtomicBoolean abandoned;

  private long startNanos;
  private long nowNanos;

  /** The stint's own requests that have been sent. */
  private long scheduled;

  /** Those and the sets that follow misses. All are answered once the tally has as many. */
  private long sent;

  private int nextLink;

  Worker(
      Target target,
      Wiring wiring,
      Links links,
      Script script,
      Stint stint,
      AtomicBoolean abandoned) {
    this.target = target;
    this.wiring = wiring;
    this.links = links;
    this.stint = stint;
    this.tally = new Tally(script);
    this.abandoned = abandoned;
  }

  @Override
  public Tally call() {
    try {
      long helperBefore = links.helperNanos();
      run();
      tally.busyNanos = Math.max(tally.busyNanos, links.helperNanos() - helperBefore);
      return tally;
    } catch (RuntimeException | Error e) {
      abandoned.set(true);
      throw e;
    }
  }

  @SuppressWarnings("ThreadPriorityCheck") // A local server may be waiting for this core.
  private void run() {
    startNanos = System.nanoTime();
    nowNanos = startNanos;
    long heardNanos = startNanos;
    Consumer<Link> onReplies = stint.isPaced() ? link -> {} : this::refill;
    links.all().forEach(onReplies);
    boolean sending = true;
    while ((sending || sent > tally.requests) && !abandoned.get()) {
      boolean heard = links.poll(tally, onReplies);
      boolean worked = (sending && stint.isPaced() && sendWhatIsDue()) || heard;
      if (!worked) {
        Thread.yield();
      }
      long turnNanos = System.nanoTime() - nowNanos;
      nowNanos += turnNanos;
      tally.busyNanos += worked ? turnNanos : 0;
      tally.longestTurnNanos = Math.max(tally.longestTurnNanos, turnNanos);
      if (sending && !hasMore()) {
        sending = false;
        chargeBacklog();
      }
      if (heard || sent == tally.requests) {
        heardNanos = nowNanos;
      } else if (nowNanos - heardNanos > wiring.timeout().toNanos()) {
        throw new LoadTestException(
            "%s has not answered for %s seconds."
                .formatted(target, wiring.timeout().toMillis() / 1e3));
      }
    }
  }

  private boolean hasMore() {
    return nowNanos - startNanos < stint.nanos() && (scheduled < stint.requests() || owesSet());
  }

  /** In a closed loop the sets that follow misses come on top of the stint's requests. */
  private boolean owesSet() {
    return !stint.isPaced() && tally.script.owesSet();
  }

  private void refill(Link link) {
    if (link.inFlight() == 0) {
      long dueNanos = System.nanoTime();
      while (link.inFlight() < wiring.depth() && hasMore()) {
        send(link, dueNanos);
      }
      link.flush();
    }
  }

  private void send(Link link, long dueNanos) {
    scheduled += owesSet() ? 0 : 1;
    sent++;
    link.add(tally, dueNanos);
  }

  /** Connections take turns. One that has room takes all that is due and fits. */
  private boolean sendWhatIsDue() {
    long due = dueBy(nowNanos - startNanos);
    long before = sent;
    List<? extends Link> all = links.all();
    for (int tried = 0; tried < all.size() && scheduled < due; tried++) {
      Link link = all.get(nextLink);
      nextLink = (nextLink + 1) % all.size();
      if (link.inFlight() < wiring.depth()) {
        while (link.inFlight() < wiring.depth() && scheduled < due) {
          send(link, dueTimeOf(scheduled));
        }
        link.flush();
      }
    }
    return sent > before;
  }

  private long dueBy(long elapsedNanos) {
    return Math.min(
        stint.requests(), (long) Math.ceil(elapsedNanos * stint.requestsPerSecond() / 1e9));
  }

  private long dueTimeOf(long request) {
    return startNanos + (long) (request * 1e9 / stint.requestsPerSecond());
  }

  /** Requests that were never sent have waited at least until now. */
  private void chargeBacklog() {
    if (stint.isPaced()) {
      long due = dueBy(Math.min(stint.nanos(), nowNanos - startNanos));
      tally.unsent = Math.max(0, due - scheduled);
      long stride = 1 + tally.unsent / MAX_BACKLOG_SAMPLES;
      for (long request = scheduled; request < due; request += stride) {
        tally.recordWait(nowNanos - dueTimeOf(request), Math.min(stride, due - request));
      }
    }
  }
}
