package dev.brine.server.net;

import dev.brine.server.command.transfer.MemoryQuota;
import dev.brine.server.store.Clock;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The limit on what all connections hold of unfinished requests and unread replies, outside the
 * cache's memory.
 *
 * <p>Loops report their use in coarse steps, so that ordinary traffic touches nothing shared. Over
 * the limit, connections get short turns, and none while a reply is unsent. So each can add only a
 * little more.
 */
final class BufferBudget {
  static final int REPORT_STEP_BYTES = 256 << 10;

  /** The right to read on in a long line past the limit, which one connection has at a time. */
  final MemoryQuota overdraft;

  private final long limitBytes;
  private final AtomicLong usedBytes = new AtomicLong();

  BufferBudget(long limitBytes, Clock clock) {
    this.limitBytes = limitBytes;
    this.overdraft = new MemoryQuota(() -> 1, clock);
  }

  void report(long change) {
    usedBytes.addAndGet(change);
  }

  long usedBytes() {
    return Math.max(0, usedBytes.get());
  }

  boolean isExceeded() {
    return usedBytes.get() > limitBytes;
  }
}
