package dev.brine.server.net;

import dev.brine.server.command.Session;
import dev.brine.server.command.transfer.MemoryQuota;

/**
 * Whether to go on reading from a connection that is not being served. A blocking client writes the
 * whole line of a multi-get before it reads a reply, so the rest of that line has to be taken in.
 */
final class ReadAhead {
  /** Room for 250,000 keys of the greatest length. */
  static final int MAX_BYTES = 64 << 20;

  private final BufferBudget budget;
  private final MemoryQuota.Claim overdraft;

  ReadAhead(BufferBudget budget, Runnable wakeUp) {
    this.budget = budget;
    this.overdraft = budget.overdraft.new Claim(wakeUp);
  }

  /** If it is refused for want of memory, the connection is woken to ask again. */
  boolean isAllowed(Session session, Inbox inbox) {
    if (!session.isRetrieving() || inbox.size() >= MAX_BYTES || inbox.hasNewline()) {
      overdraft.leaveQueue();
      return false;
    } else if (!budget.isExceeded()) {
      end();
      return true;
    }
    return overdraft.heldBytes() > 0 || overdraft.tryTake(1);
  }

  boolean isWaiting() {
    return overdraft.isWaiting();
  }

  boolean isOverdrawn() {
    return overdraft.heldBytes() > 0;
  }

  /** Once all that was read ahead has been served. */
  void end() {
    overdraft.leaveQueue();
    overdraft.giveBack(overdraft.heldBytes());
  }
}
