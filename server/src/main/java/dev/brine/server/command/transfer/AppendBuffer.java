package dev.brine.server.command.transfer;

import dev.brine.server.store.Cache;
import dev.brine.server.store.Upload;
import org.jspecify.annotations.Nullable;

/**
 * The memory in which a large append or prepend joins its two parts. Getting memory may evict,
 * which cannot be done with an entry open, so the buffer grows between the tries of its request.
 */
final class AppendBuffer {
  private final Cache cache;
  private final MemoryQuota.Claim claim;
  private @Nullable Upload room;

  /** The length that was last asked for, or zero if no append is under way. */
  private int length;

  private int replacedBytes;
  private boolean refused;

  AppendBuffer(Cache cache, MemoryQuota.Claim claim) {
    this.cache = cache;
    this.claim = claim;
  }

  /** Returns null if there is too little room yet. The item may have grown since the last try. */
  @Nullable Upload roomFor(int length, int replacedBytes) {
    this.replacedBytes = replacedBytes;
    this.length = length;
    return room != null && room.capacity() >= length ? room : null;
  }

  /** Takes a step towards the room that was asked for. Returns false if it has to wait. */
  boolean makeRoom() {
    if (room == null) {
      if (!claim.tryTake(length)) {
        return false;
      }
      room = cache.newUpload(length);
    }
    room.borrow(replacedBytes);
    refused = !room.grow(length);
    return true;
  }

  boolean isRefused() {
    return refused;
  }

  boolean holdsMemory() {
    return claim.heldBytes() > 0;
  }

  boolean isWaiting() {
    return claim.isWaiting();
  }

  void leaveQueue() {
    claim.leaveQueue();
  }

  void end() {
    if (length == 0) {
      return;
    }
    if (room != null) {
      room.close();
      room = null;
    }
    claim.leaveQueue();
    claim.giveBack(claim.heldBytes());
    length = 0;
    refused = false;
  }
}
