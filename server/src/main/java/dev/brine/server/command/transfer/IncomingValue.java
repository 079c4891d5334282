package dev.brine.server.command.transfer;

import dev.brine.protocol.request.Parser;
import dev.brine.protocol.request.Request;
import dev.brine.server.store.Upload;
import java.nio.ByteBuffer;

/**
 * A large value on its way from a connection into the cache's memory, and the request that it
 * belongs to. It gets memory a step at a time, so a client that only announces a value holds
 * little.
 */
public final class IncomingValue {
  private final Request request;
  private final byte[] line;
  private final Upload upload;
  private final MemoryQuota.Claim claim;
  private int claimedBytes;

  /** Whether it gets no more memory, so that the rest of it is skipped. */
  private boolean refused;

  private boolean mayBorrow;
  private boolean isParsed;
  private byte lastByte;

  IncomingValue(
      Request request, byte[] line, Upload upload, MemoryQuota.Claim claim, boolean isWanted) {
    this.request = request;
    this.line = line;
    this.upload = upload;
    this.claim = claim;
    this.refused = !isWanted;
    this.mayBorrow = isWanted;
  }

  public Request request() {
    return request;
  }

  /** The input that the request's offsets refer to. */
  public byte[] line() {
    return line;
  }

  Upload upload() {
    return upload;
  }

  private int missingBytes() {
    return request.valueLength - upload.size();
  }

  /** Whether the connection's next bytes belong to it. */
  boolean isArriving() {
    return !refused && missingBytes() > 0;
  }

  public boolean hasRoom() {
    return isArriving() && upload.size() < upload.capacity();
  }

  /** Takes a step towards more room. Returns false if it has to wait until it is woken. */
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

  /** Whether it was refused memory, and could still {@link #borrow} some. */
  public boolean needsToBorrow() {
    return refused && mayBorrow && !isParsed;
  }

  /** Goes on after a refusal, against the memory of the value that it will replace. */
  public void borrow(int replacedBytes) {
    upload.borrow(replacedBytes);
    mayBorrow = false;
    refused = replacedBytes == 0;
  }

  /** Where the next bytes go. It must {@linkplain #hasRoom have room}. */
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

  /**
   * Moves the parser past a value that is complete or refused. Returns false if that needs more
   * input.
   */
  public boolean parseEnd(Parser parser, byte[] input, int length) {
    if (!isParsed && refused) {
      parser.skipValue(missingBytes(), request);
    } else if (!isParsed && !parser.endValue(input, length, lastByte, request)) {
      return false;
    }
    isParsed = true;
    return true;
  }

  void close() {
    upload.close();
    claim.giveBack(claimedBytes);
    claimedBytes = 0;
  }
}
