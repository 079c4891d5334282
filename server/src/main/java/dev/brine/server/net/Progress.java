package dev.brine.server.net;

import dev.brine.server.command.Session;

/** Remembers when a connection last moved. It is sampled, so requests pay nothing for it. */
final class Progress {
  /** A trickle is no progress, or a byte now and then could hold memory for ever. */
  private static final int LEAST_PROGRESS_BYTES = 4096;

  private final Session session;
  private final long openedMillis;

  // When it last made progress, and the bytes that it had moved by then.
  private long progressMillis;
  private long progressBytes;

  // When any part of a request or reply last moved, and the bytes that it had moved by then.
  private long activeMillis;
  private long activeBytes;

  private boolean wasHolding;

  Progress(Session session) {
    this.session = session;
    this.openedMillis = session.lastRequestMillis();
  }

  /**
   * @param movedBytes all that it has received and sent
   * @param isHolding whether it holds memory for a request or a reply
   * @param isKeptWaiting whether it waits for memory, which is not its client's fault
   */
  void update(long nowMillis, long movedBytes, boolean isHolding, boolean isKeptWaiting) {
    if (!isHolding
        || !wasHolding
        || isKeptWaiting
        || movedBytes - progressBytes >= LEAST_PROGRESS_BYTES) {
      progressMillis = nowMillis;
      progressBytes = movedBytes;
    }
    if (isKeptWaiting || ((isHolding || wasHolding) && movedBytes != activeBytes)) {
      activeMillis = nowMillis;
    }
    activeBytes = movedBytes;
    wasHolding = isHolding;
  }

  long ageMillis(long nowMillis) {
    return nowMillis - openedMillis;
  }

  /** How long it has held memory and hardly moved. */
  long stalledMillis(long nowMillis) {
    return nowMillis - Math.max(progressMillis, session.lastRequestMillis());
  }

  /** How long it has not moved at all. */
  long idleMillis(long nowMillis) {
    return nowMillis - Math.max(activeMillis, session.lastRequestMillis());
  }
}
