package dev.brine.server.command;

import dev.brine.server.command.transfer.MemoryQuota;
import dev.brine.server.store.Cache;
import dev.brine.server.store.Upload;
import org.jspecify.annotations.Nullable;

/**
 * The memory in which a large append or prepend puts its two parts together. It is gathered between
 * tries of the request.
 */
final class Join {
  final MemoryQuota.Claim claim;
  private final Cache cache;
  private @Nullable Upload room;
  private int length;
  private int replacedBytes;
  private boolean refused;

  Join(Cache cache, MemoryQuota.Claim claim) {
    this.cache = cache;
    this.claim = claim;
  }

  /** Null if there is too little yet. The item may have grown since the last try. */
  @Nullable Upload roomFor(int length, int replacedBytes) {
    this.replacedBytes = replacedBytes;
    this.length = length;
    return room != null && room.capacity() >= length ? room : null;
  }

  boolean isRefused() {
    return refused;
  }

  boolean isUnderWay() {
    return length > 0;
  }

  /** Takes a step towards the room that was asked for. False if it has to wait to be woken. */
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

  void end() {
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
