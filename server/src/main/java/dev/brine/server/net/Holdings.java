package dev.brine.server.net;

import dev.brine.protocol.Limits;
import dev.brine.server.command.Session;
import io.netty.channel.Channel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.AbstractNioChannel;
import io.netty.channel.uring.IoUringSocketChannel;

/** The memory that one connection holds, and when it last moved. */
final class Holdings {
  /** A trickle is no progress, or a byte now and then could hold memory for good. */
  private static final int LEAST_PROGRESS_BYTES = 4096;

  private final Loop loop;
  private final Channel channel;
  private final Session session;
  private final Inbox inbox;
  private final Outbox outbox;
  private final ReadAhead readAhead;
  private long chargedBytes;
  private long arrivedBytes;
  private boolean closed;

  /** The bytes moved in both directions when progress was last seen. */
  private long progressBytes;

  private long progressMillis;

  /** When a part of a request last arrived, or a part of a backed-up reply left. */
  private long activeMillis;

  // At the last update.
  private long lastMovedBytes;
  private boolean wasHolding;

  Holdings(
      Loop loop,
      Channel channel,
      Session session,
      Inbox inbox,
      Outbox outbox,
      ReadAhead readAhead) {
    this.loop = loop;
    this.channel = channel;
    this.session = session;
    this.inbox = inbox;
    this.outbox = outbox;
    this.readAhead = readAhead;
  }

  void noteArrival(int bytes) {
    arrivedBytes += bytes;
  }

  /** Brings the charge against the budget up to date. */
  void account() {
    long held = closed ? 0 : inbox.heldBytes() + outbox.heldBytes() + session.heldBytes();
    if (held != chargedBytes) {
      loop.charge(held - chargedBytes);
      chargedBytes = held;
    }
  }

  void close() {
    closed = true;
    account();
  }

  /** Replies drain without telling anyone, so this is called a few times a second. */
  void update(long nowMillis) {
    account();
    boolean holding = chargedBytes > 0 || holdsTransit();
    boolean isKeptWaiting = readAhead.isWaiting() || (session.awaitsTransit() && outbox.hasRoom());
    long moved = arrivedBytes + outbox.sentBytes();
    if (!holding
        || !wasHolding
        || isKeptWaiting
        || Math.abs(moved - progressBytes) >= LEAST_PROGRESS_BYTES) {
      progressBytes = moved;
      progressMillis = nowMillis;
    }
    if (holding && (isKeptWaiting || moved != lastMovedBytes)) {
      activeMillis = nowMillis;
    }
    lastMovedBytes = moved;
    wasHolding = holding;
  }

  boolean holdsTransit() {
    return !closed && session.holdsTransit();
  }

  /** More than any connection may need for a line. */
  boolean holdsBuffers() {
    return chargedBytes > Limits.MAX_LINE_BYTES || readAhead.isOverdrawn();
  }

  /**
   * The kernel asks for more only when much of its buffer is free, which for a slow reader is
   * seldom. So it is asked too.
   */
  boolean hasStalledFor(long millis, long nowMillis) {
    long stalledMillis = nowMillis - Math.max(progressMillis, session.lastRequestMillis());
    if (stalledMillis < millis || outbox.hasRoom()) {
      return stalledMillis >= millis;
    } else if (channel instanceof EpollSocketChannel epoll) {
      return !epoll.isOpen() || epoll.tcpInfo().lastDataSent() >= millis;
    } else if (channel instanceof IoUringSocketChannel ring) {
      return !ring.isOpen() || ring.tcpInfo().lastDataSent() >= millis;
    } else if (channel.unsafe() instanceof AbstractNioChannel.NioUnsafe nio) {
      long before = outbox.sentBytes();
      nio.forceFlush();
      return outbox.sentBytes() == before;
    }
    return stalledMillis >= Stalls.PATIENCE_MILLIS;
  }

  boolean isIdleFor(long millis, long nowMillis) {
    return !closed && nowMillis - Math.max(activeMillis, session.lastRequestMillis()) >= millis;
  }
}
