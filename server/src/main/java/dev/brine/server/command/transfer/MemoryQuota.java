package dev.brine.server.command.transfer;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.brine.server.store.Clock;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/**
 * A quantity of memory that connections take turns at. Thread-safe.
 *
 * <p>Memory is granted only to a claim that could finish with what is free at that moment. So the
 * claim that was served last can always finish, then the one before it, and claims that grow piece
 * by piece cannot deadlock. New work waits behind all who are waiting, and work that has begun only
 * for memory.
 */
public final class MemoryQuota {
  private record Waiter(long bytesToFinish, boolean hasBegun, long sinceMillis) {}

  private final LongSupplier capacityBytes;
  private final Clock clock;
  private final AtomicLong usedBytes = new AtomicLong();

  @GuardedBy("this")
  private final Map<Claim, Waiter> queue = new LinkedHashMap<>();

  private volatile boolean hasQueue;

  /** The highest capacity since the quota was last unused. */
  private final AtomicLong promisedBytes = new AtomicLong();

  public MemoryQuota(LongSupplier capacityBytes, Clock clock) {
    this.capacityBytes = capacityBytes;
    this.clock = clock;
  }

  public long usedBytes() {
    return usedBytes.get();
  }

  /** Whether more is held than it now allows, as after its capacity has fallen. */
  public boolean isExceeded() {
    return usedBytes.get() > capacityBytes.getAsLong();
  }

  /** Negative if nobody is waiting. */
  public synchronized long longestWaitMillis() {
    return hasQueue ? clock.millis() - queue.values().iterator().next().sinceMillis : -1;
  }

  /**
   * A claim that has the quota to itself may exceed it. Work that has begun keeps the capacity that
   * it was promised.
   */
  private boolean fits(long used, long own, long bytesToFinish, boolean hasBegun) {
    long capacity = capacityBytes.getAsLong();
    long promised = promisedBytes.get();
    if (capacity > promised) {
      promisedBytes.accumulateAndGet(capacity, Math::max);
    }
    return used == own
        || used + bytesToFinish <= (hasBegun ? Math.max(capacity, promised) : capacity);
  }

  private synchronized void wakeThoseWhoFit() {
    long used = usedBytes.get();
    boolean first = true;
    for (Map.Entry<Claim, Waiter> waiter : queue.entrySet()) {
      Waiter wanted = waiter.getValue();
      if ((first || wanted.hasBegun)
          && fits(used, waiter.getKey().heldBytes, wanted.bytesToFinish, wanted.hasBegun)) {
        waiter.getKey().wakeUp.run();
        used += wanted.bytesToFinish;
      }
      first = false;
    }
  }

  /** One connection's part. Only that connection's thread uses it. */
  public final class Claim {
    private final Runnable wakeUp;

    /**
     * Others read it only to choose whom to wake, and the owner does that again after each change.
     */
    private long heldBytes;

    private boolean waiting;

    /** Once woken, from any thread, the owner must try again or {@link #leaveQueue}. */
    public Claim(Runnable wakeUp) {
      this.wakeUp = wakeUp;
    }

    public long heldBytes() {
      return heldBytes;
    }

    public boolean isWaiting() {
      return waiting;
    }

    /** Takes all that some new work needs, or else joins the queue. */
    public boolean tryTake(long bytes) {
      return tryTake(bytes, bytes, false);
    }

    /** Takes a part of what some work still needs, or else joins the queue. */
    public boolean tryTake(long bytes, long bytesToFinish, boolean hasBegun) {
      if (!hasQueue && take(bytes, bytesToFinish, hasBegun)) {
        return true;
      }
      synchronized (MemoryQuota.this) {
        // Joining comes before looking, so that whoever gives back meanwhile sees the queue.
        Waiter earlier = queue.get(this);
        queue.put(
            this,
            new Waiter(
                bytesToFinish, hasBegun, earlier == null ? clock.millis() : earlier.sinceMillis));
        hasQueue = true;
        waiting = true;
        boolean granted =
            (hasBegun || queue.keySet().iterator().next() == this)
                && take(bytes, bytesToFinish, hasBegun);
        if (granted) {
          leaveQueue();
        }
        return granted;
      }
    }

    private boolean take(long bytes, long bytesToFinish, boolean hasBegun) {
      long held = heldBytes;
      long used;
      do {
        used = usedBytes.get();
        if (!fits(used, held, bytesToFinish, hasBegun)) {
          return false;
        }
      } while (!usedBytes.compareAndSet(used, used + bytes));
      heldBytes = held + bytes;
      return true;
    }

    public void giveBack(long bytes) {
      if (bytes > 0) {
        heldBytes -= bytes;
        if (usedBytes.addAndGet(-bytes) == 0 && promisedBytes.get() > capacityBytes.getAsLong()) {
          promisedBytes.set(capacityBytes.getAsLong());
        }
        if (hasQueue) {
          wakeThoseWhoFit();
        }
      }
    }

    public void leaveQueue() {
      if (waiting) {
        waiting = false;
        synchronized (MemoryQuota.this) {
          queue.remove(this);
          hasQueue = !queue.isEmpty();
          wakeThoseWhoFit();
        }
      }
    }
  }
}
