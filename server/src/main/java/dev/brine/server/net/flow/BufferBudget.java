package dev.brine.server.net.flow;

import dev.brine.server.command.transfer.MemoryQuota;
import dev.brine.server.store.Clock;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The limit on what all connections hold of unfinished requests and unread replies, outside the
 * cache's memory. Thread-safe.
 *
 * <p>Up to half of it, connections may buffer generously. Past that, a connection gets no turn
 * while a reply is unsent, and past the whole its turns are short. So each can add only a little.
 *
 * <p>A container is also charged for the kernel's buffers of sockets that are full. What the
 * process cannot spare for those counts against the budget too.
 */
public final class BufferBudget {
  /** Event loops report in steps of this size, so that ordinary traffic touches nothing shared. */
  public static final int REPORT_STEP_BYTES = 256 << 10;

  private final long limitBytes;
  private final long spareKernelBytes;
  private final MemoryQuota overdraft;
  private final AtomicLong usedBytes = new AtomicLong();
  private final AtomicLong kernelBytes = new AtomicLong();

  public BufferBudget(long limitBytes, long spareKernelBytes, Clock clock) {
    this.limitBytes = limitBytes;
    this.spareKernelBytes = spareKernelBytes;
    this.overdraft = new MemoryQuota(() -> 1, clock);
  }

  /** The right to read on in a long line past the limit, which one connection has at a time. */
  public MemoryQuota overdraft() {
    return overdraft;
  }

  public long usedBytes() {
    return Math.max(0, usedBytes.get());
  }

  public boolean isAmple() {
    return chargedBytes() <= limitBytes / 2;
  }

  public boolean isExceeded() {
    return chargedBytes() > limitBytes;
  }

  /** Whether the kernel holds more for full sockets than the process can spare. */
  public boolean isChargedForKernel() {
    return kernelBytes.get() > spareKernelBytes;
  }

  private long chargedBytes() {
    return usedBytes.get() + Math.max(0, kernelBytes.get() - spareKernelBytes);
  }

  /** One event loop's part. Only that loop's thread uses it. */
  public final class Share {
    private long unreportedBytes;
    private long reportedKernelBytes;

    /** Notes a change in what a connection holds. */
    public void charge(long change) {
      unreportedBytes += change;
      if (Math.abs(unreportedBytes) >= REPORT_STEP_BYTES) {
        report(reportedKernelBytes);
      }
    }

    /** Reports all changes, and about how much the kernel holds for this loop's full sockets. */
    public void report(long fullSocketBytes) {
      usedBytes.addAndGet(unreportedBytes);
      kernelBytes.addAndGet(fullSocketBytes - reportedKernelBytes);
      unreportedBytes = 0;
      reportedKernelBytes = fullSocketBytes;
    }
  }
}
