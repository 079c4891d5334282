package dev.brine.server.command;

import dev.brine.protocol.request.Request;
import dev.brine.server.command.transfer.MemoryQuota;
import dev.brine.server.store.Upload;
import java.nio.ByteBuffer;

/**
 * A large value on its way from a connection into the cache's memory, and the request that it
 * belongs to.
 */
public final class IncomingValue {
  public final Request request;

  /** The request's own input: its line. */
  public final byte[] line;

  final Upload upload;

  /** Whether it is not to have any more memory. */
  public boolean refused;

  /** Whether the parser has gone past it. */
  public boolean ended;

  public byte lastByte;

  private final MemoryQuota.Claim claim;
  private int claimedBytes;
  private boolean onCredit;

  public IncomingValue(Request request, byte[] line, Upload upload, MemoryQuota.Claim claim) {
    this.request = request;
    this.line = line;
    this.upload = upload;
    this.claim = claim;
  }

  public int missingBytes() {
    return request.valueLength - upload.size();
  }

  /** Whether the connection's next bytes belong to it. */
  public boolean isArriving() {
    return !refused && missingBytes() > 0;
  }

  public boolean hasRoom() {
    return isArriving() && upload.size() < upload.capacity();
  }

  /** Takes a step towards more room. False if it has to wait to be woken. */
  public boolean makeRoom() {
    if (upload.capacity() >= claimedBytes) {
      int rest = request.valueLength - claimedBytes;
      int step = Math.min(rest, Upload.STEP_BYTES);
      if (!claim.tryTake(step, rest, claimedBytes > 0)) {
        return false;
      }
      claimedBytes += step;
    }
    refused = !upload.grow(claimedBytes);
    return true;
  }

  /** After a refusal, goes on once more, against the memory of the value that it may replace. */
  public boolean retryOnCredit(int replacedBytes) {
    if (onCredit || replacedBytes == 0) {
      return false;
    }
    upload.borrow(replacedBytes);
    onCredit = true;
    refused = false;
    return true;
  }

  /** Where the next bytes go. It needs {@linkplain #hasRoom room}. */
  public ByteBuffer space() {
    ByteBuffer space = upload.space();
    return space.limit(Math.min(space.limit(), missingBytes()));
  }

  /** Notes that so many bytes have been written to the {@link #space}. */
  public void advance(int bytes) {
    if (bytes == missingBytes()) {
      lastByte = upload.space().get(bytes - 1);
    }
    upload.advance(bytes);
  }

  public void close() {
    upload.close();
    claim.giveBack(claimedBytes);
    claimedBytes = 0;
  }
}
