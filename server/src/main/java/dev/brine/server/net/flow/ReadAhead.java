package dev.brine.server.net.flow;

import dev.brine.server.command.transfer.MemoryQuota;

/**
 * Decides whether to go on reading from a client that is not taking its replies. A blocking client
 * writes a whole pipeline, or the whole line of a multi-get, before it reads. If the server stopped
 * reading, both would wait for ever.
 *
 * <p>A pipeline is read ahead only while memory is ample. The rest of a line is always read, but
 * past the budget only for one connection at a time.
 */
public final class ReadAhead {
  /** Room for 250,000 keys of the greatest length. */
  public static final int MAX_LINE_BYTES = 64 << 20;

  /** About the send buffer that Linux would give a socket, since ours is often capped. */
  private static final int MAX_PIPELINE_BYTES = 3500 << 10;

  private final BufferBudget budget;
  private final ByteQueue input;
  private final MemoryQuota.Claim overdraft;

  /** The place in the whole stream of input before which no unconsumed newline lies. */
  private long searchedBytes;

  /** The action is run, from any thread, when a connection that was refused should ask again. */
  public ReadAhead(BufferBudget budget, ByteQueue input, Runnable wakeUp) {
    this.budget = budget;
    this.input = input;
    this.overdraft = budget.overdraft().new Claim(wakeUp);
  }

  public boolean isAllowed(boolean isInMultiGet) {
    if (!isInMultiGet || input.size() >= MAX_LINE_BYTES || hasNewline()) {
      overdraft.leaveQueue();
      return budget.isAmple() && input.size() < MAX_PIPELINE_BYTES;
    } else if (!budget.isExceeded()) {
      end();
      return true;
    }
    return isOverdrawn() || overdraft.tryTake(1);
  }

  private boolean hasNewline() {
    long index = input.indexOf((byte) '\n', searchedBytes - input.droppedBytes());
    searchedBytes = input.droppedBytes() + index;
    return index < input.size();
  }

  public boolean isWaiting() {
    return overdraft.isWaiting();
  }

  public boolean isOverdrawn() {
    return overdraft.heldBytes() > 0;
  }

  /** For a client that is taking its replies again. */
  public void stopWaiting() {
    overdraft.leaveQueue();
  }

  /** For a connection that has served all that was read ahead. */
  public void end() {
    overdraft.leaveQueue();
    overdraft.giveBack(overdraft.heldBytes());
  }
}
