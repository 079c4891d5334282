package dev.brine.server.command.transfer;

import dev.brine.protocol.request.Request;
import dev.brine.server.store.Cache;
import dev.brine.server.store.PinnedValue;
import dev.brine.server.store.Reading;
import dev.brine.server.store.Upload;
import dev.brine.server.store.ValueSink;
import org.jspecify.annotations.Nullable;

/**
 * Owns all the cache memory that one connection holds for large values: the value that is arriving,
 * the values that are pinned until they have been sent, and the buffer of a large append.
 *
 * <p>All of it counts against quotas that the connections share. A request that finds its quota
 * used up is <em>deferred</em>: it changes nothing, and runs again once the connection is woken.
 */
public final class LargeValues {
  /** A shorter value is copied into the reply, which costs less than pinning it. */
  private static final int PINNED_FROM_BYTES = 16 << 10;

  private final Cache cache;
  private final MemoryQuota.Claim transit;
  private final AppendBuffer append;
  private @Nullable IncomingValue incoming;

  /** Taken from the quota by {@link #reserveToSend}, for a value that is not pinned yet. */
  private int reservedBytes;

  private boolean deferred;

  public LargeValues(Cache cache, MemoryQuota.Claim transit, MemoryQuota.Claim appends) {
    this.cache = cache;
    this.transit = transit;
    this.append = new AppendBuffer(cache, appends);
  }

  // Values that arrive.

  /**
   * Starts to receive the value of a request. Later requests wait for it.
   *
   * @param line the request's own input
   * @param isWanted if false, the value gets no memory and is skipped
   */
  public void startIncoming(Request request, byte[] line, boolean isWanted) {
    Upload upload = cache.newUpload(isWanted ? request.valueLength : 0);
    incoming = new IncomingValue(request, line, upload, transit, isWanted);
  }

  public @Nullable IncomingValue incoming() {
    return incoming;
  }

  /** The value that the connection's next bytes belong to, if any. */
  public @Nullable IncomingValue arriving() {
    return incoming != null && incoming.isArriving() ? incoming : null;
  }

  /** The current request's value, unless it lies in the input. A refused one is incomplete. */
  public @Nullable Upload uploaded() {
    return incoming == null ? null : incoming.upload();
  }

  /** Frees whatever memory of the incoming value has not gone to an item. */
  public void endIncoming() {
    if (incoming != null) {
      incoming.close();
      incoming = null;
    }
  }

  // Values that leave.

  public static boolean isSentPinned(Reading entry) {
    return entry.pinnableBytes() >= PINNED_FROM_BYTES;
  }

  /** Takes the quota for pinning a value. If it returns false, the request is deferred. */
  public boolean reserveToSend(Reading entry) {
    int bytes = entry.pinnableBytes();
    giveBackReserved();
    append.end();
    deferred = !transit.tryTake(bytes);
    reservedBytes = deferred ? 0 : bytes;
    return !deferred;
  }

  private void giveBackReserved() {
    transit.giveBack(reservedBytes);
    reservedBytes = 0;
  }

  /**
   * Pins a value that {@link #reserveToSend} has allowed. Closing the result gives the quota back.
   */
  public PinnedValue pin(Reading entry) {
    PinnedValue value = new ClaimedValue(entry.pin(), transit);
    reservedBytes = 0;
    return value;
  }

  private record ClaimedValue(PinnedValue pages, MemoryQuota.Claim claim) implements PinnedValue {
    @Override
    public int bytes() {
      return pages.bytes();
    }

    @Override
    public void forEachRun(ValueSink sink) {
      pages.forEachRun(sink);
    }

    @Override
    public void close() {
      pages.close();
      claim.giveBack(bytes());
    }
  }

  // Appends and prepends.

  /**
   * Returns empty room for a joined value, which lasts until {@link #endAppend}. If it returns
   * null, either the request is deferred or there is no memory.
   */
  public @Nullable Upload roomToAppend(int length, int replacedBytes) {
    transit.leaveQueue();
    Upload room = append.roomFor(length, replacedBytes);
    deferred = room == null && !append.isRefused();
    return room;
  }

  public void endAppend() {
    append.end();
  }

  // Deferred requests.

  /** Whether the request that has just run must run again. It is the last of its turn. */
  public boolean isDeferred() {
    return deferred;
  }

  /**
   * Takes a step towards the memory that a deferred request needs. No entry may be open. Returns
   * false if the connection has to wait until it is woken.
   */
  public boolean prepareRetry() {
    return !transit.isWaiting() && append.makeRoom();
  }

  /** Keeps only the memory and the place in a queue that a deferred request will need. */
  public void endTurn() {
    giveBackReserved();
    if (!deferred) {
      transit.leaveQueue();
      append.end();
    }
    deferred = false;
  }

  public boolean holdsMemory() {
    return transit.heldBytes() > 0 || append.holdsMemory();
  }

  public boolean isWaiting() {
    return transit.isWaiting() || append.isWaiting();
  }

  /** Lets others go first. The request joins the queue again when it next runs. */
  public void leaveQueues() {
    transit.leaveQueue();
    append.leaveQueue();
  }

  /** Frees everything but the pinned values, which are closed by whoever sends them. */
  public void close() {
    transit.leaveQueue();
    append.end();
    endIncoming();
  }
}
