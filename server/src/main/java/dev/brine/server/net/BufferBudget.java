package dev.brine.server.net;

import java.util.concurrent.atomic.AtomicLong;

/**
 * The one limit on what all connections hold of unfinished requests and unread replies.
 *
 * <p>Loops report their use in coarse steps, so that ordinary traffic touches nothing shared. Over
 * the limit, each loop that uses more than an equal share closes its worst offenders.
 */
final class BufferBudget {
  static final int REPORT_STEP_BYTES = 256 << 10;

  private final long limitBytes;
  private final int loops;
  private final AtomicLong usedBytes = new AtomicLong();

  BufferBudget(long limitBytes, int loops) {
    this.limitBytes = limitBytes;
    this.loops = loops;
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

  long shareBytes() {
    return limitBytes / loops;
  }
}
